package dev.greenlock.localca;

import static dev.greenlock.localca.AcmeTestClient.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.security.KeyPair;
import java.security.cert.CRLReason;
import java.security.cert.CertPathValidator;
import java.security.cert.CertificateFactory;
import java.security.cert.PKIXParameters;
import java.security.cert.TrustAnchor;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.shredzone.acme4j.Authorization;
import org.shredzone.acme4j.Certificate;
import org.shredzone.acme4j.Order;
import org.shredzone.acme4j.RevocationReason;
import org.shredzone.acme4j.Session;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.util.CSRBuilder;
import org.shredzone.acme4j.util.KeyPairUtils;

class IssuanceIT extends WithCa {

    @ParameterizedTest
    @ValueSource(strings = {"http-01", "tls-alpn-01", "dns-01"})
    void rightAnswerGivesAChainToTheRoot(String type) throws Exception {
        KeyPair keys = CertificateSigner.newKeys();
        List<X509Certificate> chain =
                client.issue(client.order("a.test", "b.test"), type, keys).getCertificateChain();

        PKIXParameters trust = new PKIXParameters(Set.of(new TrustAnchor(ca.root(), null)));
        trust.setRevocationEnabled(false);
        CertPathValidator.getInstance("PKIX")
                .validate(CertificateFactory.getInstance("X.509").generateCertPath(chain), trust);
        X509Certificate leaf = chain.get(0);
        assertThat(chain).hasSize(2).doesNotContain(ca.root());
        assertThat(leaf.getPublicKey()).isEqualTo(keys.getPublic());
        assertThat(leaf.getSubjectAlternativeNames()).containsExactly(List.of(2, "a.test"), List.of(2, "b.test"));
        assertThat(leaf.getNotBefore().toInstant()).isEqualTo(now);
        assertThat(last(ca.issued())).isEqualTo(leaf);
        assertThat(last(ca.validations())).isEqualTo(new History.ValidationEntry("b.test", type, true));
        assertThat(last(ca.orders()))
                .isEqualTo(new History.OrderEntry(
                        List.of("a.test", "b.test"),
                        null,
                        null,
                        client.login().getAccount().getLocation().toURI()));
        assertThat(last(ca.requests()).kind()).isEqualTo(RequestKind.CERTIFICATE);
        assertThat(last(ca.requests()).userAgent()).contains("acme4j");
    }

    @ParameterizedTest
    @CsvSource({"classic, P90D, CN=a.test", "tlsserver, P45D, ''", "shortlived, PT160H, ''"})
    void profileSetsLifetimeAndCommonName(String profile, Duration lifetime, String subject) throws Exception {
        X509Certificate leaf =
                client.issue(client.order("a.test").profile(profile)).getCertificate();

        assertThat(leaf.getNotAfter().toInstant()).isEqualTo(now.plus(lifetime));
        assertThat(leaf.getSubjectX500Principal().getName()).isEqualTo(subject);
        assertThat(last(ca.orders()).profile()).isEqualTo(profile);
    }

    @ParameterizedTest
    @ValueSource(strings = {"a_b.test", "-a.test", "a..test", "a.test.", "a.*.test", "10.0.0.1"})
    void badNameIsRejected(String name) {
        var identifier = new org.shredzone.acme4j.Identifier("dns", name);
        assertRefused(
                "rejectedIdentifier",
                () -> client.order().identifier(identifier).create());
    }

    @Test
    void moreThanAHundredNamesAreRefused() {
        assertRefused(
                "malformed",
                () -> client.order(IntStream.range(0, 101)
                                .mapToObj(i -> "n" + i + ".test")
                                .toArray(String[]::new))
                        .create());
    }

    @Test
    void unvalidatedOrderCannotBeFinalized() throws Exception {
        Order order = client.order("a.test", "b.test").create();
        client.validate(order.getAuthorizations().get(0), "http-01");

        assertRefused("orderNotReady", () -> order.execute(CertificateSigner.newKeys()));
    }

    @Test
    void badCsrsAreRefusedAndTheOrderStaysReadyForOneCertificate() throws Exception {
        Order order = client.ready(client.order("a.test", "b.test"), "http-01");
        KeyPair keys = CertificateSigner.newKeys();
        byte[] forged = csr(keys, "a.test", "b.test");
        forged[forged.length - 1] ^= 1;

        assertRefused("badCSR", () -> order.execute(csr(keys, "a.test")));
        assertRefused("badCSR", () -> order.execute(csr(keys, "a.test", "b.test", "c.test")));
        assertRefused("badCSR", () -> order.execute(keys, csr -> csr.setCommonName("c.test")));
        assertRefused("badCSR", () -> order.execute(forged));
        assertRefused("badCSR", () -> order.execute(new byte[] {1, 2, 3}));
        assertRefused("badCSR", () -> order.execute(client.keys()));
        assertRefused("badCSR", () -> order.execute(KeyPairUtils.createKeyPair(1024)));
        order.execute(csr(KeyPairUtils.createKeyPair(2048), "b.test", "a.test"));
        assertThat(order.getStatus()).isEqualTo(Status.VALID);
        assertRefused("orderNotReady", () -> order.execute(keys));
    }

    @Test
    void validAuthorizationIsReusedByItsAccountUntilItExpires() throws Exception {
        client.issue("a.test");

        assertThat(client.order("a.test").create().getStatus()).isEqualTo(Status.READY);
        assertThat(AcmeTestClient.register(ca, site).order("a.test").create().getStatus())
                .isEqualTo(Status.PENDING);
        assertThat(client.order("*.a.test").create().getStatus()).isEqualTo(Status.PENDING);
        now = now.plus(Duration.ofDays(31));
        assertThat(client.order("a.test").create().getStatus()).isEqualTo(Status.PENDING);
    }

    @Test
    void deactivatedAuthorizationSpoilsItsOrderAndIsNotReused() throws Exception {
        Order order = client.ready(client.order("a.test"), "http-01");
        Authorization authorization = order.getAuthorizations().get(0);
        authorization.deactivate();

        assertRefused("orderNotReady", () -> order.execute(CertificateSigner.newKeys()));
        assertThat(client.authorization("a.test").getStatus()).isEqualTo(Status.PENDING);
    }

    @Test
    void orderExpiresAfterAWeek() throws Exception {
        Order order = client.ready(client.order("a.test"), "http-01");
        now = now.plus(Duration.ofDays(8));

        assertRefused("orderNotReady", () -> order.execute(CertificateSigner.newKeys()));
    }

    @Test
    void issuingAccountRevokesOnce() throws Exception {
        Certificate certificate = client.issue("a.test");

        assertRefused("badRevocationReason", () -> certificate.revoke(RevocationReason.CERTIFICATE_HOLD));
        certificate.revoke(RevocationReason.SUPERSEDED);
        assertThat(ca.revocations()).containsEntry(certificate.getCertificate(), CRLReason.SUPERSEDED);
        assertRefused("alreadyRevoked", certificate::revoke);
    }

    @Test
    void onlyTheCertificatesOwnKeyRevokesWithoutAnAccount() throws Exception {
        KeyPair keys = CertificateSigner.newKeys();
        X509Certificate leaf =
                client.issue(client.order("a.test"), "http-01", keys).getCertificate();
        Session session = AcmeTestClient.session(ca);

        assertRefused("unauthorized", () -> Certificate.revoke(session, CertificateSigner.newKeys(), leaf, null));
        Certificate.revoke(session, keys, leaf, RevocationReason.KEY_COMPROMISE);
        assertThat(ca.revocations()).containsEntry(leaf, CRLReason.KEY_COMPROMISE);
    }

    @Test
    void anotherAccountRevokesOnlyAfterProvingEveryName() throws Exception {
        X509Certificate leaf = client.issue("a.test", "b.test").getCertificate();
        AcmeTestClient other = AcmeTestClient.register(ca, site);

        other.ready(other.order("a.test"), "http-01");
        assertRefused("unauthorized", () -> Certificate.revoke(other.login(), leaf, null));
        other.ready(other.order("b.test"), "http-01");
        Certificate.revoke(other.login(), leaf, null);
        assertThat(ca.revocations()).containsEntry(leaf, CRLReason.UNSPECIFIED);
    }

    private static byte[] csr(KeyPair keys, String... names) throws IOException {
        CSRBuilder csr = new CSRBuilder();
        csr.addDomains(names);
        csr.sign(keys);
        return csr.getEncoded();
    }
}
