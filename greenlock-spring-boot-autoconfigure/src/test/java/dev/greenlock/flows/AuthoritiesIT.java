package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.KeyType;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.RenewalResult.Outcome;
import dev.greenlock.Site;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;

class AuthoritiesIT extends PebbleFlow {

    private static final String HMAC = "zWNDZM6eQGHWpSRTPal5eIUYFTu7EajVIoguysqZ9wG44nMEtx3MUAsUDkMTQ12W";

    @Test
    void allFiveKeyTypesAreIssuedAndServed() throws IOException {
        KeyType[] types = KeyType.values();
        for (int i = 0; i < types.length; i++) {
            builder.properties(
                    "greenlock.sites[" + i + "].domains=" + types[i] + ".test",
                    "greenlock.sites[" + i + "].key-type=" + types[i]);
        }
        try (TestApp app = builder.properties("greenlock.on-demand.wait=90s").start()) {
            for (KeyType type : types) {
                assertThat(Keys.typeOf(
                                served(app, type + ".test").chain().get(0).getPublicKey()))
                        .isEqualTo(type);
            }
        }
    }

    @Test
    void aChangedKeyTypeReissues() {
        try (TestApp app = builder.domains("a.test").start()) {
            app.awaitEvent(Issued.class, "a.test");
        }
        try (TestApp app = builder.properties("greenlock.key-type=rsa-2048").start()) {
            assertThat(app.awaitEvent(Renewed.class, "a.test")
                            .certificate()
                            .chain()
                            .get(0)
                            .getPublicKey()
                            .getAlgorithm())
                    .isEqualTo("RSA");
        }
    }

    @Test
    void sitesWithDifferentAddressesGetAnAccountEach() throws IOException {
        builder.domains("a.test")
                .properties(
                        "greenlock.email=ops@a.test",
                        "greenlock.sites[0].domains=b.test",
                        "greenlock.sites[0].email=ops@b.test",
                        "greenlock.sites[1].domains=c.test",
                        "greenlock.sites[1].email= Ops@B.test ");
        try (TestApp app = builder.start()) {
            for (String name : List.of("a.test", "b.test", "c.test")) {
                served(app, name);
            }
            assertThat(accounts()).isEqualTo(2);
        }
    }

    @Test
    void thePreferredChainIsServed() throws IOException {
        X509Certificate alternate = pebble.root(1);
        String commonName = alternate.getSubjectX500Principal().getName().substring("CN=".length());
        try (TestApp app = builder.domains("a.test")
                .properties("greenlock.acme.preferred-chain=" + commonName)
                .start()) {
            assertThat(TlsClient.trusting(alternate)
                            .get(app.httpsPort(), "a.test", "/")
                            .body())
                    .isEqualTo("hello");
            assertThatThrownBy(() -> served(app, "a.test")).isInstanceOf(SSLHandshakeException.class);
        }
    }

    @Test
    void externalAccountBindingIsAskedForByNameAndThenWorks() throws IOException {
        try (Pebble strict = Pebble.builder().externalAccount("kid-1", HMAC).start()) {
            try (TestApp app = builder.ca(strict).domains("a.test").start()) {
                assertThat(app.awaitEvent(Failed.class, "a.test").message()).contains("greenlock.acme.eab.key-id");
            }
            builder.properties("greenlock.acme.eab.key-id=kid-1", "greenlock.acme.eab.hmac-key=" + HMAC);
            try (TestApp app = builder.start()) {
                assertThat(TlsClient.trusting(strict.root())
                                .get(app.httpsPort(), "a.test", "/")
                                .body())
                        .isEqualTo("hello");
            }
        }
    }

    @Test
    void aProfileThatTheCaLacksIsNamedAndCostsNoOrder() {
        try (TestApp app = builder.domains("a.test")
                .properties("greenlock.acme.profile=shortlived")
                .start()) {
            assertThat(app.awaitEvent(Failed.class, "a.test").message())
                    .contains("'shortlived'", "greenlock.acme.profile");
            assertThat(orders()).isZero();
        }
    }

    @Test
    void fallbacksAreTriedInOrderAndRenewalStartsAtTheFirstCaAgain() throws IOException {
        builder.domains("a.test")
                .properties(
                        "greenlock.acme.profile=tlsserver",
                        "greenlock.acme.fallbacks[0].server=https://127.0.0.1:" + FreePorts.next() + "/dir",
                        "greenlock.acme.fallbacks[1].server=" + pebble.directory(),
                        "greenlock.acme.fallbacks[1].trust-certificate=" + pebble.trustFile());
        try (LocalCa last = builder.startCa(LocalCa.builder());
                LocalCa first = builder.startCa(LocalCa.builder())) {
            builder.properties(
                    "greenlock.acme.fallbacks[2].server=" + last.directory(),
                    "greenlock.acme.fallbacks[2].trust-certificate=" + last.rootFile());
            first.faults().reply(ProblemReply.of(500, "serverInternal", "oops").on(RequestKind.NEW_ORDER));
            try (TestApp app = builder.start()) {
                app.awaitEvent(Issued.class, "a.test");
                assertThat(served(app, "a.test").issuer()).contains("Pebble");
                assertThat(last.requests()).isEmpty();

                first.faults().reset();
                join(app.greenlock().renew(RenewalQuery.all().forced()));

                assertThat(TlsClient.trusting(first.root())
                                .get(app.httpsPort(), "a.test", "/")
                                .body())
                        .isEqualTo("hello");
            }
        }
    }

    @Test
    void goingToProductionReplacesTheCertificateAndGoingBackReusesTheStoredOne() throws IOException {
        CertificateInfo staging;
        try (TestApp app = builder.domains("a.test").start()) {
            staging = served(app, "a.test");
            join(app.greenlock().add(Site.of("added.test")));
        }
        try (LocalCa production = builder.startCa(LocalCa.builder());
                TestApp app = builder.start()) {
            assertThat(TlsClient.trusting(production.root())
                            .get(app.httpsPort(), "a.test", "/")
                            .body())
                    .isEqualTo("hello");
            app.awaitEvent(Issued.class, "added.test");
        }
        try (TestApp app = builder.ca(pebble).start()) {
            assertThat(served(app, "a.test")).isEqualTo(staging);
            assertThat(orders()).isEqualTo(2);
        }
    }

    @Test
    void halfTheNoncesRejectedAndAuthorizationsReusedChangeNothing() {
        try (Pebble moody = Pebble.builder()
                        .rejectNonces(50)
                        .reuseAuthorizations(100)
                        .start();
                TestApp app = builder.ca(moody).domains("a.test, b.test").start()) {
            app.awaitEvent(Issued.class, "a.test");

            assertThat(join(app.greenlock().renew(RenewalQuery.all().forced())))
                    .extracting(RenewalResult::outcome)
                    .containsExactly(Outcome.RENEWED);
            assertThat(app.events(Failed.class)).isEmpty();
            assertThat(moody.issued()).isEqualTo(2);
        }
    }
}
