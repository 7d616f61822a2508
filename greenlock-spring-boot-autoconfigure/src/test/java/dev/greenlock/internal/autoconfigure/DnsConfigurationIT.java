package dev.greenlock.internal.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.dns.dns01.Dns01Publisher;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.DnsProvider;
import dev.greenlock.testing.Knot;
import java.time.Clock;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

class DnsConfigurationIT {

    private static final String[] CLOUDFLARE = {"greenlock.dns.provider=Cloudflare", "greenlock.dns.cloudflare.token=t"
    };

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withBean(GreenlockClock.class, () -> new GreenlockClock(Clock.systemUTC()))
            .withUserConfiguration(DnsConfiguration.class);

    @Test
    void propertiesAloneWriteARecordToKnot() {
        try (Knot knot = Knot.start(Map.of("example.test", ""))) {
            runner.withPropertyValues(knot.propertyValues())
                    .run(context -> context.getBean(Dns01Publisher.class)
                            .publish(null, List.of(new Dns01Publisher.Value("example.test", "ours"))));

            assertThat(knot.txt("_acme-challenge.example.test")).containsExactly("ours");
        }
    }

    @Test
    void withNoProviderItStartsAndNamesThePropertyWhenOneIsNeeded() {
        runner.withPropertyValues("greenlock.dns.cloudflare.token=").run(context -> {
            assertThat(providers(context).hasDefault()).isFalse();
            assertThatThrownBy(() -> providers(context).require(null))
                    .isInstanceOf(SettingException.class)
                    .hasMessageContaining("greenlock.dns.provider is not set");
            assertThatThrownBy(() -> providers(context).require("gandi")).hasMessageContainingAll("'gandi'", "rfc2136");
        });
    }

    @Test
    void beanReplacesThePropertysDefaultWhichASiteMayStillName() {
        runner.withPropertyValues(CLOUDFLARE)
                .withBean("mine", DnsProvider.class, Own::new)
                .run(context -> {
                    assertThat(providers(context).require(null)).isSameAs(context.getBean("mine"));
                    assertThat(providers(context)
                                    .require("cloudflare")
                                    .getClass()
                                    .getSimpleName())
                            .isEqualTo("CloudflareProvider");
                });
    }

    @Test
    void amongSeveralBeansThePropertyChooses() {
        runner.withPropertyValues("greenlock.dns.provider=second")
                .withBean("first", DnsProvider.class, Own::new)
                .withBean("second", DnsProvider.class, Own::new)
                .run(context -> {
                    assertThat(providers(context).require(null)).isSameAs(context.getBean("second"));
                    assertThat(providers(context).require("first")).isSameAs(context.getBean("first"));
                });
    }

    @Test
    void beanThatIsNoDefaultCandidateServesOnlyTheSitesThatNameIt() {
        runner.withPropertyValues(CLOUDFLARE)
                .withUserConfiguration(ForOneSite.class)
                .run(context -> {
                    assertThat(providers(context).require(null))
                            .isSameAs(providers(context).require("cloudflare"));
                    assertThat(providers(context).require("special")).isInstanceOf(Own.class);
                });
    }

    @Test
    void definitionIsReplacedByAGoodOneAndSurvivesABadOne() {
        runner.run(context -> {
            DnsProviders providers = providers(context);
            providers.define("shop", "digitalocean", Map.of("token", "one"));
            DnsProvider first = providers.require("shop");
            providers.define("shop", "digitalocean", Map.of("token", "one"));
            assertThatThrownBy(() -> providers.define("shop", "namecom", Map.of("token", "two")))
                    .hasMessageContaining("'username' of the namecom DNS module is not set");
            assertThatThrownBy(() -> providers.define("shop", "gandi", Map.of()))
                    .isInstanceOf(SettingException.class);
            assertThat(providers.require("shop")).isSameAs(first);

            providers.define("shop", "digitalocean", Map.of("token", "two"));
            assertThat(providers.require("shop")).isNotSameAs(first);
        });
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            provider=gandi | provider is 'gandi'
            provider=cloudflare | cloudflare.token is not set
            provider=digitalocean | digitalocean.token is not set
            provider=exec | exec.command is not set
            provider=rfc2136 | rfc2136.server is not set
            cloudflare=s3cret | cloudflare cannot be bound
            exec.command[1]=s3cret | exec.command[1]
            cloudflare.token=Bearer s3cret | cloudflare.token holds a space
            cloudflare.token=${UNSET_TOKEN} | cloudflare.token holds a placeholder
            digitalocean.token=t&digitalocean.endpoint=https://ann:s3cret@localhost | digitalocean.endpoint is not
            namecom.token=s3cret | namecom.username is not set
            exec.command=/no/such/program --key s3cret | exec.command starts with '/no/such/program ...'
            exec.command=sh&exec.timeout=0s | exec.timeout is
            rfc2136.server=localhost&rfc2136.key-name=k&rfc2136.key-secret=s3cret! | rfc2136.key-secret is not Base64
            rfc2136.server=localhost&rfc2136.key-name=k&rfc2136.key-secret=AAAA&rfc2136.key-algorithm=rot13 | rfc2136.key-algorithm is 'rot13'
            route53.secret-access-key=s3cret | route53.access-key-id is not set
            route53.region=US East | route53.region is 'US East'
            resolvers=localhost:70000 | resolvers holds 'localhost:70000'
            resolvers=udp://localhost | resolvers holds 'udp://localhost'
            propagation-timeout=120 | propagation-timeout is not between
            """)
    void wrongSettingStopsTheStartAndNamesThePropertyButNoSecret(String settings, String message) {
        String[] properties = Arrays.stream(settings.split("&"))
                .map(setting -> "greenlock.dns." + setting)
                .toArray(String[]::new);

        runner.withPropertyValues(properties)
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .isInstanceOf(SettingException.class)
                        .hasMessageContaining("greenlock.dns." + message)
                        .hasMessageNotContaining("s3cret"));
    }

    @Test
    void resolversAreTakenInEveryUsualForm() {
        runner.withPropertyValues("greenlock.dns.resolvers=127.0.0.1, LocalHost:5353,,[::1]:53,[::1],::1")
                .run(context -> assertThat(context).hasNotFailed());
    }

    private static DnsProviders providers(ApplicationContext context) {
        return context.getBean(DnsProviders.class);
    }

    @Configuration(proxyBeanMethods = false)
    static class ForOneSite {
        @Bean(defaultCandidate = false)
        DnsProvider special() {
            return new Own();
        }
    }

    private static final class Own implements DnsProvider {
        @Override
        public void add(String zone, String name, String value) {}

        @Override
        public void remove(String zone, String name, String value) {}
    }
}
