package dev.greenlock.internal.dns.provider;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.contract.DnsProviderContract;
import dev.greenlock.internal.dns.dns01.Propagation;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.Route53StandIn.RecordSet;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.DnsProvider;
import java.time.Clock;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.springframework.core.OverridingClassLoader;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class Route53ProviderIT extends DnsProviderContract {

    private final Route53StandIn route53 = new Route53StandIn();
    private final ApiStandIn standIn = new ApiStandIn(route53::answer);
    private final Route53Provider provider = create(Route53StandIn.KEY_ID, "");

    @AfterAll
    void stop() {
        provider.close();
        standIn.close();
    }

    @Override
    protected DnsProvider provider() {
        return provider;
    }

    @Override
    protected String zone() {
        return "example.test";
    }

    @Override
    protected Collection<String> valuesAt(String name) {
        RecordSet set = route53.sets.get(name + ".");
        return set == null
                ? List.of()
                : set.values().stream().map(value -> value.replace("\"", "")).toList();
    }

    @Test
    void valueWrittenByAnotherBetweenReadAndWriteIsKeptWithItsTtl() {
        String name = "_acme-challenge.race.example.test";
        route53.sets.put(name + ".", new RecordSet("300", Set.of("\"old\"")));
        standIn.next.addAll(List.of(route53::answer, route53::answer, route53::answer, change -> {
            assertThat(change.method()).isEqualTo("POST");
            route53.sets.put(name + ".", new RecordSet("300", Set.of("\"old\"", "\"theirs\"")));
            return route53.answer(change);
        }));

        provider.add(zone(), name, "ours");

        assertThat(route53.sets.get(name + "."))
                .isEqualTo(new RecordSet("300", Set.of("\"old\"", "\"theirs\"", "\"ours\"")));
    }

    @Test
    void throttlingAndABusyZoneAreTriedAgain() {
        standIn.next.addAll(List.of(
                request -> Route53StandIn.error(400, "Throttling", "Rate exceeded"),
                route53::answer,
                route53::answer,
                route53::answer,
                request -> Route53StandIn.error(400, "PriorRequestNotComplete", "Still processing")));

        provider.add(zone(), "_acme-challenge.busy.example.test", "ours");

        assertThat(valuesAt("_acme-challenge.busy.example.test")).containsExactly("ours");
    }

    @Test
    void changeIsAwaitedUntilInSync() {
        TxtRecord record = new TxtRecord(zone(), "_acme-challenge.sync.example.test", "ours");
        provider.add(record.zone(), record.name(), record.value());
        standIn.next.add(request -> Route53StandIn.status("GetChange", "PENDING"));

        assertThatThrownBy(
                        () -> new Propagation(resolver(), Duration.ZERO).awaitProviderSync(provider, List.of(record)))
                .hasMessageContaining("reports the change as pending");
        assertThat(provider.hasPropagated(record.name(), record.value())).isTrue();
    }

    @Test
    void givenZoneIdIsNotLookedUpAndALastingRefusalIsNotRepeated() {
        standIn.requests.clear();
        try (Route53Provider fixed = create(Route53StandIn.KEY_ID, "PUBLIC")) {
            assertThatThrownBy(() -> fixed.add("other.test", "_acme-challenge.other.test", "ours"))
                    .hasMessageContaining("not permitted in zone");
        }
        assertThat(standIn.requests).extracting(ApiStandIn.Request::method).containsExactly("GET", "POST");
    }

    @Test
    void wrongCredentialsNameTheProperties() {
        try (Route53Provider wrong = create("AKIDWRONG", "")) {
            assertThatThrownBy(() -> wrong.add(zone(), zone(), "ours"))
                    .hasMessageContainingAll("security token", "greenlock.dns.route53")
                    .hasMessageNotContaining("s3cret");
        }
    }

    @Test
    void withoutTheSdkOtherProvidersWorkAndRoute53NamesTheDependency() throws Exception {
        ClassLoader noSdk = new OverridingClassLoader(getClass().getClassLoader()) {
            @Override
            protected boolean isEligibleForOverriding(String name) {
                return name.startsWith(Route53Provider.class.getPackageName());
            }

            @Override
            public Class<?> loadClass(String name) throws ClassNotFoundException {
                if (name.startsWith("software.amazon")) {
                    throw new ClassNotFoundException(name);
                }
                return super.loadClass(name);
            }
        };
        Class<?> type = noSdk.loadClass(DnsProviders.class.getName());
        Object resolver = noSdk.loadClass(DnsResolver.class.getName())
                .getMethod("of", List.class)
                .invoke(null, List.of("127.0.0.1:" + standIn.port()));
        Map<String, ?> settings = Map.of("cloudflare", Map.of("token", "t", "endpoint", standIn.url()));

        try (AutoCloseable providers = (AutoCloseable) type.getConstructors()[0].newInstance(
                "cloudflare", settings, Map.of(), null, resolver, Clock.systemUTC())) {
            assertThat(type.getDeclaredMethods()).isNotEmpty();
            assertThatThrownBy(() -> type.getMethod("define", String.class, String.class, Map.class)
                            .invoke(providers, "aws", "route53", settings(Route53StandIn.KEY_ID, "")))
                    .cause()
                    .isInstanceOf(SettingException.class)
                    .hasMessageContaining("software.amazon.awssdk:route53");
        }
    }

    private DnsResolver resolver() {
        return new DnsResolver(List::of, null);
    }

    private Route53Provider create(String keyId, String zoneId) {
        return new Route53Provider(ProviderSettings.ofProperties("route53", settings(keyId, zoneId)));
    }

    /** With all three given, the SDK has no cause to ask for instance metadata. */
    private Map<String, String> settings(String keyId, String zoneId) {
        return Map.of(
                "access-key-id",
                keyId,
                "secret-access-key",
                "s3cret",
                "region",
                "us-east-1",
                "endpoint",
                standIn.url(),
                "hosted-zone-id",
                zoneId);
    }
}
