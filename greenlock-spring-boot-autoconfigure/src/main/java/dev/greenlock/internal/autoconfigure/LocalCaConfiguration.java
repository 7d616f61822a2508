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
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Starts the in-process CA for {@code greenlock.acme.server=local}. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(LocalCa.class)
@Conditional(LocalCaConfiguration.IsChosen.class)
class LocalCaConfiguration {

    @Bean
    @ConditionalOnMissingBean
    LocalCa greenlockLocalCa(
            AcmeProperties acme,
            StoreProperties store,
            ServerPorts ports,
            GreenlockClock clock,
            Environment environment) {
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
    ConfiguredCas.Local greenlockLocalCaAddress(LocalCa ca) {
        return new ConfiguredCas.Local(ca.directory(), ca.root());
    }

    static final class IsChosen implements Condition {

        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            AcmeProperties acme = Binder.get(context.getEnvironment())
                    .bindOrCreate(
                            "greenlock.acme",
                            Bindable.of(AcmeProperties.class),
                            new SecretBindHandler(BindHandler.DEFAULT));
            return ConfiguredCas.isLocal(acme) || acme.getFallbacks().stream().anyMatch(ConfiguredCas::isLocal);
        }
    }
}
