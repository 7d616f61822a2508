package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.autoconfigure.properties.DnsProperties;
import dev.greenlock.internal.autoconfigure.properties.TestProperties;
import dev.greenlock.internal.autoconfigure.testguard.TestGuard;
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
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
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
                settings(properties),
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

    private static Map<String, Map<String, String>> settings(DnsProperties dns) {
        DnsProperties.Cloudflare cloudflare = dns.getCloudflare();
        DnsProperties.DigitalOcean ocean = dns.getDigitalocean();
        DnsProperties.NameCom namecom = dns.getNamecom();
        DnsProperties.Rfc2136 rfc2136 = dns.getRfc2136();
        DnsProperties.Route53 route53 = dns.getRoute53();
        return Map.of(
                "cloudflare",
                new Values().with("token", cloudflare.getToken()).with("endpoint", cloudflare.getEndpoint()).map,
                "digitalocean",
                new Values().with("token", ocean.getToken()).with("endpoint", ocean.getEndpoint()).map,
                "exec",
                new Values()
                        .withAll("command", dns.getExec().getCommand())
                        .with("timeout", dns.getExec().getTimeout())
                        .map,
                "namecom",
                new Values()
                        .with("username", namecom.getUsername())
                        .with("token", namecom.getToken())
                        .with("endpoint", namecom.getEndpoint())
                        .map,
                "rfc2136",
                new Values()
                        .with("server", rfc2136.getServer())
                        .with("key-name", rfc2136.getKeyName())
                        .with("key-secret", rfc2136.getKeySecret())
                        .with("key-algorithm", rfc2136.getKeyAlgorithm())
                        .map,
                "route53",
                new Values()
                        .with("access-key-id", route53.getAccessKeyId())
                        .with("secret-access-key", route53.getSecretAccessKey())
                        .with("session-token", route53.getSessionToken())
                        .with("region", route53.getRegion())
                        .with("hosted-zone-id", route53.getHostedZoneId())
                        .with("endpoint", route53.getEndpoint())
                        .map);
    }

    /** The settings that were given, in the form that a sites file's DNS modules also take. */
    private static final class Values {

        private final Map<String, String> map = new HashMap<>();

        Values with(String key, @Nullable Object value) {
            if (value != null) {
                map.put(key, value.toString());
            }
            return this;
        }

        Values withAll(String key, List<String> values) {
            for (int i = 0; i < values.size(); i++) {
                map.put(key + "[" + i + "]", values.get(i));
            }
            return this;
        }
    }
}
