package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.RenewalResult.Outcome;
import dev.greenlock.spi.HttpChallengePublisher;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class ConfiguredSitesIT extends PebbleFlow {

    @Test
    void domainsAndSitesAreObtainedWithNoVisitorAndServedByName() throws IOException {
        builder.domains("a.test, www.a.test").properties("greenlock.sites[0].domains=b.test");
        try (TestApp app = builder.start()) {
            CertificateInfo first = app.awaitEvent(Issued.class, "a.test").certificate();
            CertificateInfo second = app.awaitEvent(Issued.class, "b.test").certificate();

            assertThat(served(app, "www.a.test")).isEqualTo(first);
            assertThat(served(app, "b.test")).isEqualTo(second);
            assertThat(first.names()).containsExactlyInAnyOrder("a.test", "www.a.test");
            assertThat(orders()).isEqualTo(2);
            assertThat(accounts()).isEqualTo(1);
            assertRefused(app, "other.test");
            assertThat(HttpReply.get(app.httpPort(), "a.test", "/x%41y?q=%20&r").header("Location"))
                    .isEqualTo("https://a.test/x%41y?q=%20&r");
        }
    }

    @Test
    void aStoredCertificateIsServedFromTheFirstHandshakeWithTheCaDown() throws IOException {
        try (Pebble own = Pebble.builder().start()) {
            TlsClient visitor = TlsClient.trusting(own.root());
            builder.ca(own).domains("a.test");
            CertificateInfo issued;
            try (TestApp app = builder.start()) {
                issued = app.awaitEvent(Issued.class, "a.test").certificate();
            }
            own.stop();

            try (TestApp app = builder.start()) {
                assertThat(visitor.certificate(app.httpsPort(), "a.test"))
                        .isEqualTo(issued.chain().get(0));
            }
        }
    }

    @Test
    void startUpEndsWhileTheCaHasNotAnswered() throws IOException {
        try (ServerSocket silent = new ServerSocket(0, 5, InetAddress.getLoopbackAddress());
                TestApp app = builder.domains("a.test")
                        .properties(
                                "greenlock.acme.server=https://127.0.0.1:" + silent.getLocalPort() + "/dir",
                                "greenlock.acme.timeout=10m")
                        .start();
                Socket waiting = silent.accept()) {
            assertThat(waiting.getInputStream().read()).as("a ClientHello").isEqualTo(22);
            assertThat(app.events(GreenlockEvent.class)).isEmpty();
        }
    }

    @Test
    void withoutAgreementNothingIsRegisteredAndTheMessageSaysWhatToSet() {
        try (TestApp app =
                builder.domains("a.test").unset("greenlock.agree-to-terms").start()) {
            assertThat(app.awaitEvent(Failed.class, "a.test").message()).contains("greenlock.agree-to-terms=true");
            assertThat(accounts()).isZero();
        }
    }

    @Test
    void aUrlAgreesOnlyToTheCasCurrentTerms() {
        builder.domains("a.test").properties("greenlock.agree-to-terms=https://ca.test/old-terms.pdf");
        try (TestApp app = builder.start()) {
            assertThat(app.awaitEvent(Failed.class, "a.test").message())
                    .contains("https://ca.test/old-terms.pdf", pebble.terms(), "greenlock.agree-to-terms");
            assertThat(accounts()).isZero();
        }
        try (TestApp app =
                builder.properties("greenlock.agree-to-terms=" + pebble.terms()).start()) {
            app.awaitEvent(Issued.class, "a.test");
        }
    }

    @Test
    void aCaWhoseTlsIdentityFailsIsSentNothing() {
        int logged = pebble.log().length();
        try (TestApp app = builder.domains("a.test")
                .unset("greenlock.acme.trust-certificate")
                .start()) {
            assertThat(app.awaitEvent(Failed.class, "a.test").message())
                    .contains("TLS certificate", "not trusted", "greenlock.acme.trust-certificate");
        }
        builder.ca(pebble)
                .properties(
                        "greenlock.acme.server=" + pebble.directory().toString().replace("127.0.0.1", "localhost"));
        try (TestApp app = builder.start()) {
            assertThat(app.awaitEvent(Failed.class, "a.test").message()).contains("TLS certificate of localhost");
        }
        assertThat(pebble.log().substring(logged)).doesNotContain("GET /dir");
    }

    @Test
    void aClientWithoutSniGetsTheDefaultNameElseTheFirstSite() throws IOException {
        builder.domains("a.test").properties("greenlock.sites[0].domains=b.test");
        try (TestApp app = builder.start()) {
            assertThat(client.sni(null).get(app.httpsPort(), "a.test", "/").body())
                    .isEqualTo("hello");
        }
        try (TestApp app =
                builder.properties("greenlock.tls.default-name=B.test.").start()) {
            assertThat(client.sni(null).get(app.httpsPort(), "b.test", "/").body())
                    .isEqualTo("hello");
        }
    }

    @Test
    void aChangedListReissuesAndAnotherSpellingOfItDoesNot() throws IOException {
        try (TestApp app = builder.domains("a.test, xn--fa-hia.test").start()) {
            app.awaitEvent(Issued.class, "a.test");
        }
        try (TestApp app = builder.domains(" A.Test. ,,Faß.test,a.test").start()) {
            assertThat(join(app.greenlock().renew(RenewalQuery.all())))
                    .extracting(RenewalResult::outcome)
                    .containsExactly(Outcome.NOT_DUE);
            assertThat(client.sni("A.TEST").get(app.httpsPort(), "a.test", "/").body())
                    .isEqualTo("hello");
        }
        assertThat(orders()).isEqualTo(1);
        try (TestApp app = builder.domains("a.test, new.test").start()) {
            assertThat(served(app, "new.test").names()).containsExactlyInAnyOrder("a.test", "new.test");
            assertRefused(app, "xn--fa-hia.test");
        }
    }

    @Test
    void noKeyOrTokenIsInTheLogTheEventsOrAnyToString(CapturedOutput output) throws IOException {
        List<String> tokens = new CopyOnWriteArrayList<>();
        HttpChallengePublisher spy = new HttpChallengePublisher() {
            @Override
            public void publish(String name, String token, String keyAuthorization) {
                tokens.add(token);
            }

            @Override
            public void withdraw(String name, String token) {}
        };
        pebble.dns("add-a", Map.of("host", "elsewhere.test", "addresses", List.of("127.0.0.2")));
        builder.domains("a.test")
                .bean("spy", HttpChallengePublisher.class, spy)
                .properties("greenlock.sites[0].domains=elsewhere.test", "logging.level.dev.greenlock=trace");
        try (TestApp app = builder.start()) {
            CertifiedKey pair = join(app.greenlock().get("a.test")).orElseThrow();
            String failure = app.awaitEvent(Failed.class, "elsewhere.test").message();
            String said = output.getAll()
                    + failure
                    + pair
                    + app.events(GreenlockEvent.class)
                    + app.greenlock().status();

            assertThat(failure)
                    .contains("http-01 validation of elsewhere.test failed", "Open port 80", "Next attempt at");
            assertThat(tokens).hasSize(2);
            assertThat(said)
                    .doesNotContain(tokens)
                    .doesNotContain(pair.privateKeyPem().lines().toList().get(1));
        } finally {
            LoggingSystem.get(getClass().getClassLoader()).setLogLevel("dev.greenlock", null);
        }
    }
}
