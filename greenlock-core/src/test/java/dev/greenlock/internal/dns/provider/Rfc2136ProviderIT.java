package dev.greenlock.internal.dns.provider;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.contract.DnsProviderContract;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.spi.DnsProvider;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Knot;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class Rfc2136ProviderIT extends DnsProviderContract {

    private static final String NAME = "_acme-challenge.example.test";

    private static Knot knot;

    @BeforeAll
    static void start() {
        knot = Knot.start(Map.of("example.test", "@ TXT \"v=spf1 -all\""));
    }

    @AfterAll
    static void stop() {
        if (knot != null) {
            knot.close();
        }
    }

    @Override
    protected DnsProvider provider() {
        return with("server", knot.address());
    }

    @Override
    protected String zone() {
        return "example.test";
    }

    @Override
    protected Collection<String> valuesAt(String name) {
        return knot.txt(name);
    }

    @ParameterizedTest
    @CsvSource({
        "key-secret,d3JvbmctYnV0LXNlY3JldA==,BADSIG",
        "key-name,other,BADKEY",
        "key-algorithm,HMAC_SHA512,BADKEY"
    })
    void wrongKeyNamesThePropertyAndNoSecret(String key, String value, String code) {
        assertThatThrownBy(() -> with(key, value).add(zone(), NAME, "refused"))
                .hasMessageContainingAll(code, "greenlock.dns.rfc2136." + key)
                .hasMessageNotContainingAny("d3Jvbmc", knot.rfc2136().get("key-secret"));
        assertThat(knot.txt(NAME)).doesNotContain("refused");
    }

    @Test
    void closedPortNamesTheServerProperty() {
        assertThatThrownBy(() -> with("server", "127.0.0.1:" + FreePorts.next()).add(zone(), NAME, "value"))
                .hasMessageContaining("Check greenlock.dns.rfc2136.server");
    }

    @Test
    void serverNameIsLookedUpAtTheConfiguredResolver() {
        with("server", "ns.example.test:" + knot.port()).add(zone(), NAME, "by-name");

        assertThat(knot.txt(NAME)).contains("by-name");
    }

    private static DnsProvider with(String key, String value) {
        Map<String, String> settings = new HashMap<>(knot.rfc2136());
        settings.put(key, value);
        return new Rfc2136Provider(
                ProviderSettings.ofProperties("rfc2136", settings), DnsResolver.of(List.of(knot.address())));
    }
}
