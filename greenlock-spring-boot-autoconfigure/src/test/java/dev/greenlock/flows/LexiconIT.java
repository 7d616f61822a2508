package dev.greenlock.flows;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.contract.DnsProviderContract;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.spi.DnsProvider;
import dev.greenlock.testing.Eventually;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.PowerDns;
import dev.greenlock.testing.Servers;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The manual's hook, with the real Lexicon and a real PowerDNS. */
class LexiconIT extends DnsProviderContract {

    /** Lexicon knows only public suffixes, which test is not. */
    private static final String ZONE = "example.com";

    private static final String CHILD = "shop.example.com";

    @TempDir
    static Path folder;

    private static PowerDns dns;
    private static DnsProvider provider;

    @BeforeAll
    static void start() throws Exception {
        Servers.require("lexicon");
        dns = new PowerDns(folder, ZONE, CHILD);
        provider = provider(command());
    }

    @AfterAll
    static void stop() {
        if (dns != null) {
            dns.close();
        }
    }

    /** The zones go with the server, and each run of Lexicon costs a second. */
    @Override
    @AfterEach
    public void removeWhatWasAdded() {}

    @Override
    protected DnsProvider provider() {
        return provider;
    }

    @Override
    protected String zone() {
        return ZONE;
    }

    @Override
    protected Collection<String> valuesAt(String name) {
        return dns.txt(name);
    }

    @Test
    void aWildcardInAZoneBelowTheRegisteredDomainIsIssued(@TempDir Path store) throws IOException {
        try (Pebble pebble = Pebble.builder().dnsServer(dns.address()).start();
                TestApp app = TestApp.builder(store)
                        .ca(pebble)
                        .domains(CHILD + ", *." + CHILD)
                        .properties(
                                "greenlock.dns.resolvers=" + dns.address(),
                                "greenlock.dns.provider=exec",
                                "greenlock.dns.exec.command=" + String.join(",", command()))
                        .start()) {
            app.awaitEvent(Issued.class, CHILD);

            var served = TlsClient.trusting(pebble.root()).certificate(app.httpsPort(), "any." + CHILD);
            assertThat(CertificateInfo.of(List.of(served)).names()).containsExactlyInAnyOrder(CHILD, "*." + CHILD);
            Eventually.soon().until(() -> dns.txt("_acme-challenge." + CHILD).isEmpty());
        }
    }

    @Test
    void aFailureGivesLexiconsReasonWithoutCredentials() {
        // PowerDNS takes its key in a header. Other vendors take theirs in the path or the query, which errors quote.
        DnsProvider wrong = provider(command(
                "LEXICON_POWERDNS_AUTH_TOKEN=s3cret",
                "LEXICON_POWERDNS_PDNS_SERVER=" + dns.api() + "/s3cret?key=h1dden"));

        assertThatThrownBy(() -> wrong.add(ZONE, "_acme-challenge." + ZONE, "value"))
                .hasMessageContainingAll("Lexicon: ", "Client Error", "/***?***")
                .hasMessageNotContainingAny("s3cret", "h1dden");
        assertThatThrownBy(() -> wrong.remove(ZONE, "_acme-challenge." + ZONE, "value"))
                .hasMessageContaining("Client Error");
    }

    private static List<String> command(String... environment) {
        List<String> command = new ArrayList<>(List.of(
                "env",
                // Lexicon would download the public suffix list where the system has none.
                "https_proxy=http://127.0.0.1:" + FreePorts.next(),
                "no_proxy=127.0.0.1",
                "TLDEXTRACT_CACHE_PATH=" + folder.resolve("suffixes"),
                "LEXICON_POWERDNS_PDNS_SERVER=" + dns.api(),
                "LEXICON_POWERDNS_AUTH_TOKEN=" + PowerDns.API_KEY));
        command.addAll(List.of(environment));
        command.addAll(List.of(Path.of("../docs/lexicon-hook").toAbsolutePath().toString(), "powerdns"));
        return command;
    }

    private static DnsProvider provider(List<String> command) {
        Map<String, String> settings = new HashMap<>();
        command.forEach(argument -> settings.put("command[" + settings.size() + "]", argument));
        return new DnsProviders("exec", Map.of("exec", settings), Map.of(), null, DnsResolver.none(), Clock.systemUTC())
                .require(null);
    }
}
