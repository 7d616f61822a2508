package dev.greenlock.internal.acme;

import static dev.greenlock.ChallengeType.DNS_01;
import static dev.greenlock.ChallengeType.HTTP_01;
import static dev.greenlock.internal.acme.OrderFixtures.AGENT;
import static dev.greenlock.internal.acme.OrderFixtures.LONG;
import static dev.greenlock.internal.acme.OrderFixtures.PROPERTY;
import static dev.greenlock.internal.acme.OrderFixtures.failure;
import static dev.greenlock.internal.acme.OrderFixtures.keys;
import static dev.greenlock.internal.acme.OrderFixtures.request;
import static dev.greenlock.testing.AcmeEndpoint.CERTIFICATE;
import static dev.greenlock.testing.AcmeEndpoint.CHALLENGE;
import static dev.greenlock.testing.AcmeEndpoint.FINALIZE;
import static dev.greenlock.testing.AcmeEndpoint.NEW_ORDER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.KeyType;
import dev.greenlock.RevocationReason;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.testing.AcmeEndpoint;
import dev.greenlock.testing.Knot;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.Servers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Against a Pebble that rejects half the nonces throughout. */
class PebbleOrderIT {

    private static final String HMAC = "c2VjcmV0LXNlY3JldC1zZWNyZXQ";

    private static ChallengeResponder site;
    private static Pebble pebble;
    private static AcmeClient client;
    private static AcmeAccount account;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        site = new ChallengeResponder(folder);
        pebble = Pebble.builder()
                .ports(site.httpPort, site.tlsPort)
                .rejectNonces(50)
                .reuseAuthorizations(100)
                .alternateRoots(2)
                .start();
        client = client(pebble, null, null);
        account = client.register(keys(), "admin@example.test");
    }

    @AfterAll
    static void stop() throws IOException {
        site.close();
        if (pebble != null) {
            client.close();
            pebble.close();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "HTTP_01, a.example.test b.example.test",
        "TLS_ALPN_01, c.example.test d.example.test",
        "HTTP_01, 127.0.0.1",
        "TLS_ALPN_01, 127.0.0.1",
        "HTTP_01, a-label-that-is-long-enough-to-pass.the-limit-of-a-common-name.example.test"
    })
    void validatedNamesGetAChainToTheRoot(ChallengeType type, String list) throws GeneralSecurityException {
        String[] names = list.split(" ");
        OrderFixtures.Steps steps = new OrderFixtures.Steps();

        CertifiedKey pair = client.order(client.register(keys(), null), request(site.solver(type), steps, names));

        assertThat(Names.of(pair.chain().get(0))).containsExactlyInAnyOrder(names);
        assertThat(steps.seen).hasSize(names.length + 1).endsWith("finalize");
        pair.chain().get(0).verify(pair.chain().get(1).getPublicKey());
        top(pair).verify(pebble.root().getPublicKey());
        assertThat(site.pending()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(KeyType.class)
    void everyKeyTypeIsCertified(KeyType type, @TempDir Path folder) throws IOException {
        KeyPair keys = type.name().startsWith("RSA") ? rsaKeys(type.name().substring(4), folder) : Keys.generate(type);
        OrderRequest request = new OrderRequest(
                List.of(type + ".test"), () -> keys, null, null, site.solver(HTTP_01), new OrderFixtures.Steps());

        assertThat(Keys.typeOf(client.order(account, request).chain().get(0).getPublicKey()))
                .isEqualTo(type);
    }

    @Test
    void keyRegisteredAgainFindsItsAccount() {
        long before = pebble.accounts();

        assertThat(client.register(account.keys(), null).url()).isEqualTo(account.url());
        assertThat(pebble.accounts()).isPositive().isEqualTo(before);
        assertThat(client.directory().terms()).hasToString(pebble.terms());
    }

    @Test
    void reusedAuthorizationNeedsNoChallenge() {
        CertifiedKey first = order("reused.test");
        OrderFixtures.Steps steps = new OrderFixtures.Steps();

        CertifiedKey second = client.order(account, request(site.solver(HTTP_01), steps, "reused.test", "new.test"));

        assertThat(steps.seen).containsExactly("validate new.test", "finalize");
        assertThat(second.chain().get(1)).isSameAs(first.chain().get(1));
    }

    @Test
    void twentyOrdersRunAtOnce() throws Exception {
        long orders = pebble.orders();
        long issued = pebble.issued();
        pebble.proxy().forgetRequests();
        List<Callable<CertifiedKey>> calls = IntStream.range(0, 20)
                .<Callable<CertifiedKey>>mapToObj(i -> () -> order("parallel" + i + ".test"))
                .toList();
        ExecutorService threads = Executors.newFixedThreadPool(20);
        try {
            List<Future<CertifiedKey>> pairs = threads.invokeAll(calls);
            for (int i = 0; i < 20; i++) {
                assertThat(Names.of(pairs.get(i).get().chain().get(0))).containsExactly("parallel" + i + ".test");
            }
        } finally {
            threads.shutdownNow();
        }
        assertThat(pebble.orders() - orders).isEqualTo(20);
        assertThat(pebble.issued() - issued).isEqualTo(20);
        for (AcmeEndpoint step : List.of(NEW_ORDER, CHALLENGE, FINALIZE, CERTIFICATE)) {
            assertThat(pebble.proxy().requests(step))
                    .filteredOn(request -> request.status() / 100 == 2)
                    .as(step.name())
                    .hasSize(20);
        }
        assertThat(pebble.proxy().requests(AcmeEndpoint.OTHER)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"HTTP_01, Open port 80", "TLS_ALPN_01, Open port 443"})
    void nameThatPointsElsewhereFailsAloneWithTheRemedy(ChallengeType type, String remedy) {
        // Nothing listens there: the responder is bound to 127.0.0.1 alone.
        pebble.addA("elsewhere.test", "127.0.0.2");
        try {
            AcmeException failure = failure(
                    Kind.VALIDATION,
                    () -> client.order(account, request(site.solver(type), "elsewhere.test", "here.test")));

            assertThat(failure.failedNames()).containsExactly("elsewhere.test");
            assertThat(failure.getMessage())
                    .startsWith(type + " validation of elsewhere.test failed")
                    .contains(remedy)
                    .doesNotContainPattern("[\\w-]{43}");
            assertThat(site.pending()).isEmpty();
        } finally {
            pebble.clearA("elsewhere.test");
        }
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void preferredChainIsChosenByItsRootsCommonNameOrMissedWithOneWarning(CapturedOutput log) throws Exception {
        X509Certificate root = pebble.root(2);
        String name = root.getSubjectX500Principal().getName().replace("CN=", "");
        try (AcmeClient choosy = client(pebble, null, name);
                AcmeClient unlucky = client(pebble, null, "No Such Root")) {
            assertThat(top(choosy.order(account, request(site.solver(HTTP_01), "chain.test")))
                            .getIssuerX500Principal())
                    .isEqualTo(root.getSubjectX500Principal());
            assertThat(top(unlucky.order(account, request(site.solver(HTTP_01), "chain.test")))
                            .getIssuerX500Principal())
                    .isEqualTo(pebble.root().getSubjectX500Principal());
            unlucky.order(account, request(site.solver(HTTP_01), "chain.test"));

            assertThat(log.getAll().lines().filter(line -> line.contains(PROPERTY + ".preferred-chain")))
                    .singleElement()
                    .asString()
                    .contains("No Such Root", name);
        }
    }

    @Test
    void certificateIsRevokedByItsAccountAloneAndAgainWithoutError() {
        CertifiedKey pair = order("revoked.test");
        for (AcmeAccount by : new AcmeAccount[] {client.register(keys(), null), null}) {
            assertThat(failure(Kind.REJECTED, () -> client.revoke(by, pair, RevocationReason.SUPERSEDED)))
                    .hasMessageContaining("KEY_COMPROMISE");
        }
        assertThat(pebble.status(pair.chain().get(0))).contains("Valid");

        client.revoke(account, pair, RevocationReason.SUPERSEDED);
        client.revoke(account, pair, RevocationReason.SUPERSEDED);

        assertThat(pebble.status(pair.chain().get(0))).contains("Revoked");
    }

    @Test
    void caWithoutAriOrProfilesGivesNoWindowAndNamesTheProperty() {
        assertThat(client.renewalWindow(order("plain.test").chain().get(0))).isNull();

        OrderRequest request = new OrderRequest(
                List.of("plain.test"),
                OrderFixtures::keys,
                "shortlived",
                null,
                site.solver(HTTP_01),
                new OrderFixtures.Steps());
        assertThat(failure(Kind.REJECTED, () -> client.order(account, request)))
                .hasMessageContainingAll("'shortlived'", "greenlock.acme.profile");
    }

    @Test
    void externalAccountWorksOnlyWithTheRightKey() throws IOException {
        try (Pebble strict = Pebble.builder().externalAccount("kid", HMAC).start();
                AcmeClient right = client(strict, HMAC, null)) {
            for (String hmac : new String[] {null, "d3Jvbmctd3Jvbmctd3Jvbmc", "not base64!"}) {
                try (AcmeClient wrong = client(strict, hmac, null)) {
                    assertThat(failure(Kind.REJECTED, () -> wrong.register(keys(), null)))
                            .hasMessageContaining(PROPERTY + ".eab")
                            .hasMessageNotContaining(String.valueOf(hmac));
                }
            }
            assertThat(strict.accounts()).isZero();

            right.register(keys(), null);
            assertThat(strict.accounts()).isOne();
        }
    }

    @Test
    void wildcardAndApexAreValidatedThroughDnsAndCleanedUp(@TempDir Path folder) throws IOException {
        try (Knot knot = Knot.start(Map.of("example.test", ""));
                ChallengeResponder responder = new ChallengeResponder(folder, knot.address(), knot.rfc2136());
                Pebble resolving = Pebble.builder().dnsServer(knot.address()).start();
                AcmeClient dns = client(resolving, null, null)) {
            CertifiedKey pair = dns.order(
                    dns.register(keys(), null), request(responder.solver(DNS_01), "*.example.test", "example.test"));

            assertThat(Names.of(pair.chain().get(0))).containsExactlyInAnyOrder("*.example.test", "example.test");
            assertThat(knot.txt("_acme-challenge.example.test")).isEmpty();
        }
    }

    /** The tests' JVM has no optimising compiler, and would need half a minute for the large ones. */
    private static KeyPair rsaKeys(String bits, Path folder) throws IOException {
        Path file = folder.resolve("key.pem");
        List<String> command = List.of(Servers.require("openssl").toString(), "genrsa", "-out", file.toString(), bits);
        try (ServerProcess openssl = ServerProcess.start(folder.resolve("log"), Map.of(), command)) {
            assertThat(openssl.process().onExit().join().exitValue()).isZero();
        }
        return Keys.pairOf(Pem.privateKey(Files.readString(file)));
    }

    private static CertifiedKey order(String name) {
        return client.order(account, request(site.solver(HTTP_01), name));
    }

    private static X509Certificate top(CertifiedKey pair) {
        return pair.chain().get(pair.chain().size() - 1);
    }

    private static AcmeClient client(Pebble ca, String hmac, String preferredChain) throws IOException {
        List<X509Certificate> trust = Pem.certificates(Files.readString(ca.trustFile()));
        CaSettings settings =
                new CaSettings(ca.directory(), trust, hmac == null ? null : "kid", hmac, preferredChain, PROPERTY);
        return new AcmeClient(settings, AGENT, LONG, Clock.systemUTC());
    }
}
