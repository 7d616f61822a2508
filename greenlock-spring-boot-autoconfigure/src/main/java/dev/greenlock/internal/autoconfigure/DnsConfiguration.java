package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.autoconfigure.properties.DnsProperties;
import dev.greenlock.internal.autoconfigure.properties.TestProperties;
import dev.greenlock.internal.autoconfigure.testguard.TestGuard;
import dev.greenlock.internal.dns.catalog.ProviderCatalog;
import dev.greenlock.internal.dns.catalog.ProviderCatalog.ProviderInfo;
import dev.greenlock.internal.dns.catalog.ProviderCatalog.SettingInfo;
import dev.greenlock.internal.dns.dns01.Dns01Publisher;
import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.dns.provider.LoopbackDns;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.DnsProvider;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** The resolver, the DNS providers and dns-01. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(DnsProperties.class)
class DnsConfiguration {

    @Bean
    DnsResolver greenlockDnsResolver(DnsProperties properties, Environment environment) {
        return TestGuard.hides(environment, TestProperties.Part.DNS, "greenlock.dns.resolvers")
                ? DnsResolver.none()
                : DnsResolver.of(properties.getResolvers());
    }

    @Bean
    DnsProviders greenlockDnsProviders(
            DnsProperties properties,
            ListableBeanFactory beans,
            ObjectProvider<DnsProvider> candidates,
            DnsResolver resolver,
            GreenlockClock clock,
            Environment environment) {
        LoopbackDns standIn = TestGuard.dns(environment);
        if (standIn != null) {
            return DnsProviders.only(standIn, clock.clock());
        }
        if (TestGuard.hides(environment, TestProperties.Part.DNS, "greenlock.dns.provider")) {
            return DnsProviders.refusing(
                    "a test writes no DNS record unless it asks to. Set greenlock.dns.provider in the test's own properties.",
                    clock.clock());
        }
        return new DnsProviders(
                properties.getProvider(),
                providerSettings(Binder.get(environment)),
                beans.getBeansOfType(DnsProvider.class),
                candidates.getIfUnique(),
                resolver,
                clock.clock());
    }

    @Bean
    Dns01Publisher greenlockDns01(
            DnsProperties properties, DnsProviders providers, DnsResolver resolver, Environment environment) {
        LoopbackDns standIn = TestGuard.dns(environment);
        if (standIn != null) {
            return new Dns01Publisher(providers, standIn.resolver(), Duration.ofMinutes(1), Duration.ZERO);
        }
        return new Dns01Publisher(
                providers,
                resolver,
                within("propagation-timeout", properties.getPropagationTimeout(), Duration.ofSeconds(1)),
                within("propagation-delay", properties.getPropagationDelay(), Duration.ZERO));
    }

    private static Duration within(String property, Duration time, Duration least) {
        if (time.compareTo(least) < 0 || time.compareTo(Duration.ofDays(1)) > 0) {
            throw new SettingException(
                    "greenlock.dns." + property + " is not between " + Deadline.text(least) + " and a day.",
                    "Set it to a time with its unit, such as 90s or 5m.");
        }
        return time;
    }

    /** The settings that were given, by provider, in the form that a sites file's DNS modules also take. */
    private static Map<String, Map<String, String>> providerSettings(Binder binder) {
        BindHandler handler = new SecretBindHandler(BindHandler.DEFAULT);
        Map<String, Map<String, String>> all = new HashMap<>();
        for (ProviderInfo provider : ProviderCatalog.BY_NAME.values()) {
            Map<String, String> given = new HashMap<>();
            for (SettingInfo setting : provider.settings()) {
                Bindable<?> type = Bindable.of(setting.type());
                Object value = binder.bind(setting.property(), type, handler).orElse(null);
                if (value instanceof String[] entries) {
                    for (int i = 0; i < entries.length; i++) {
                        given.put(setting.name() + "[" + i + "]", entries[i]);
                    }
                } else if (value != null) {
                    given.put(setting.name(), value.toString());
                }
            }
            String group = "greenlock.dns." + provider.name();
            String stray =
                    binder.bind(group, Bindable.of(String.class), handler).orElse("");
            if (given.isEmpty() && !stray.isEmpty()) {
                throw new SettingException(
                        group + " cannot be bound.", "It is a group of settings: set the properties under it.");
            }
            all.put(provider.name(), given);
        }
        return all;
    }
}
