package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.autoconfigure.properties.AcmeProperties;
import dev.greenlock.internal.autoconfigure.properties.ConfiguredCas;
import dev.greenlock.internal.autoconfigure.properties.PropertyChecks;
import dev.greenlock.internal.autoconfigure.properties.StoreProperties;
import dev.greenlock.internal.autoconfigure.testguard.TestGuard;
import dev.greenlock.internal.dns.provider.LoopbackDns;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.localca.LocalCa;
import java.net.InetAddress;
import java.time.Duration;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.aot.AbstractAotProcessor;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * Starts the in-process CA for {@code greenlock.acme.server=local}. An AOT build cannot know whether it will be chosen,
 * so there the beans are always defined, and are null where it is not.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(LocalCa.class)
@Conditional(LocalCaConfiguration.IsChosen.class)
class LocalCaConfiguration {

    @Bean
    @ConditionalOnMissingBean
    @Nullable
    LocalCa greenlockLocalCa(
            AcmeProperties acme,
            StoreProperties store,
            ServerPorts ports,
            GreenlockClock clock,
            Environment environment) {
        if (!isChosen(acme)) {
            return null;
        }
        InetAddress bound = Binder.get(environment)
                .bind("server.address", InetAddress.class)
                .orElseGet(InetAddress::getLoopbackAddress);
        LocalCa.Builder builder = LocalCa.builder();
        LoopbackDns dns = TestGuard.dns(environment);
        if (dns != null) {
            builder.dnsResolver(dns.address());
        }
        LocalCa ca = builder.stateDirectory(store.resolveDirectory().resolve(".local-ca"))
                .lifetime(PropertyChecks.atLeast(
                        "greenlock.acme.local.lifetime", acme.getLocal().getLifetime(), Duration.ofSeconds(5)))
                .clock(clock.clock())
                .validationAddress(bound.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : bound)
                .httpPort(ports::http)
                .tlsPort(ports::https)
                .start();
        LogFactory.getLog("dev.greenlock")
                .info("Certificates come from the local CA, which no browser trusts. Its root is " + ca.rootFile()
                        + ".");
        return ca;
    }

    @Bean
    ConfiguredCas.@Nullable Local greenlockLocalCaAddress(ObjectProvider<LocalCa> cas) {
        LocalCa ca = cas.getIfAvailable();
        return ca == null ? null : new ConfiguredCas.Local(ca.directory(), ca.root());
    }

    private static boolean isChosen(AcmeProperties acme) {
        return ConfiguredCas.isLocal(acme) || acme.getFallbacks().stream().anyMatch(ConfiguredCas::isLocal);
    }

    static final class IsChosen implements Condition {

        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            AcmeProperties acme = Binder.get(context.getEnvironment())
                    .bindOrCreate(
                            "greenlock.acme",
                            Bindable.of(AcmeProperties.class),
                            new SecretBindHandler(BindHandler.DEFAULT));
            return isChosen(acme) || Boolean.getBoolean(AbstractAotProcessor.AOT_PROCESSING);
        }
    }
}
