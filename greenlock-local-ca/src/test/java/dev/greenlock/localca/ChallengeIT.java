package dev.greenlock.localca;

import static dev.greenlock.localca.AcmeTestClient.assertRefused;
import static dev.greenlock.localca.AcmeTestClient.challenge;
import static dev.greenlock.localca.AcmeTestClient.outcome;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetSocketAddress;
import java.net.Socket;
import java.security.cert.X509Certificate;
import java.util.List;
import org.bouncycastle.asn1.x509.GeneralName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.shredzone.acme4j.Authorization;
import org.shredzone.acme4j.Identifier;
import org.shredzone.acme4j.Order;
import org.shredzone.acme4j.OrderBuilder;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.challenge.Challenge;
import org.shredzone.acme4j.challenge.Dns01Challenge;
import org.shredzone.acme4j.challenge.Http01Challenge;
import org.shredzone.acme4j.challenge.TlsAlpn01Challenge;
import org.shredzone.acme4j.exception.AcmeException;

class ChallengeIT extends WithCa {

    private static final GeneralName NAME = new GeneralName(GeneralName.dNSName, "a.test");

    @Test
    void wrongHttpAnswerFailsTheOrderForGood() throws Exception {
        Order order = client.order("a.test").create();
        Authorization authorization = order.getAuthorizations().get(0);
        Http01Challenge challenge = (Http01Challenge) challenge(authorization, "http-01");
        site.pages.put(ValidationTarget.path(challenge), challenge.getToken() + ".another-thumbprint");

        assertFails(challenge, "unauthorized", "not the key authorization");
        assertThat(site.lastHost).isEqualTo("a.test:" + site.httpPort());
        assertThat(last(ca.validations())).isEqualTo(new History.ValidationEntry("a.test", "http-01", false));
        site.present(challenge, authorization.getIdentifier());
        assertThat(outcome(challenge)).isEqualTo(Status.INVALID);
        order.fetch();
        assertThat(order.getStatus()).isEqualTo(Status.INVALID);
    }

    @Test
    void missingPageFails() throws Exception {
        assertFails(fresh("http-01"), "unauthorized", "404");
    }

    @Test
    void closedPortIsAConnectionProblem() throws Exception {
        try (Socket notListening = new Socket()) {
            notListening.bind(new InetSocketAddress(ValidationTarget.LOOPBACK, 0));
            try (LocalCa other =
                    LocalCa.builder().httpPort(notListening.getLocalPort()).start()) {
                assertFails(
                        challenge(AcmeTestClient.register(other, site).authorization("a.test"), "http-01"),
                        "connection",
                        "127.0.0.1:" + notListening.getLocalPort());
            }
        }
    }

    @Test
    void redirectToHttpsOnAnotherNameStaysOnTheOneAddress() throws Exception {
        Http01Challenge challenge = (Http01Challenge) fresh("http-01");
        site.certificate(new byte[32], false, NAME);
        site.redirects.put(ValidationTarget.path(challenge), "https://elsewhere.test/moved");
        site.pages.put("/moved", challenge.getAuthorization());

        assertThat(outcomeWith(challenge, "http/1.1")).isEqualTo(Status.VALID);
        assertThat(site.lastServerName).isEqualTo("elsewhere.test");
    }

    @ParameterizedTest
    @CsvSource({"/loop, too many redirects", "ftp://a.test/, cannot follow", "http://a.test:99999/, cannot follow"})
    void badRedirectFails(String location, String detail) throws Exception {
        Challenge challenge = fresh("http-01");
        site.redirects.put(ValidationTarget.path(challenge), location);
        site.redirects.put("/loop", "/loop");

        assertFails(challenge, "connection", detail);
    }

    @Test
    void alpnCertificateNeedsTheDigestInACriticalExtensionAndOneName() throws Exception {
        site.certificate(new byte[32], true, NAME);
        assertFails(fresh("tls-alpn-01"), "unauthorized", "another key authorization");
        assertThat(site.lastServerName).isEqualTo("a.test");

        assertFails(alpn(false, NAME), "unauthorized", "no critical acmeIdentifier");
        assertFails(alpn(true, new GeneralName(GeneralName.dNSName, "b.test")), "unauthorized", "the one name");
        assertFails(alpn(true, NAME, new GeneralName(GeneralName.dNSName, "b.test")), "unauthorized", "the one name");
    }

    @Test
    void rightCertificateWithoutTheProtocolFails() throws Exception {
        Challenge challenge = alpn(true, NAME);

        assertThat(outcomeWith(challenge)).isEqualTo(Status.INVALID);
        assertThat(challenge.getError().orElseThrow().toString()).contains("did not negotiate acme-tls/1");
    }

    @Test
    void missingOrWrongTxtRecordFails() throws Exception {
        assertFails(fresh("dns-01"), "dns", "NXDOMAIN");
        site.text("_acme-challenge.a.test.", "stale");
        assertFails(fresh("dns-01"), "unauthorized", "Incorrect TXT record \"stale\"");
    }

    @Test
    void wildcardIsOfferedOnlyDnsAndSharesItsRecordNameWithTheApex() throws Exception {
        Authorization wildcard = client.authorization("*.a.test");

        assertThat(wildcard.isWildcard()).isTrue();
        assertThat(wildcard.getChallenges()).extracting(Challenge::getType).containsExactly("dns-01");
        assertThat(client.issue(client.order("*.a.test", "a.test"), "dns-01", CertificateSigner.newKeys())
                        .getCertificate()
                        .getSubjectAlternativeNames())
                .containsExactly(List.of(2, "*.a.test"), List.of(2, "a.test"));
    }

    @Test
    void cnameIsFollowedToAnAnswerTooLongForUdp() throws Exception {
        Dns01Challenge challenge = (Dns01Challenge) fresh("dns-01");
        site.alias("_acme-challenge.a.test.", "delegated.test.");
        for (int i = 0; i < 5; i++) {
            site.text("delegated.test.", "x".repeat(200) + i);
        }
        site.text("delegated.test.", challenge.getDigest());

        assertThat(outcome(challenge)).isEqualTo(Status.VALID);
    }

    @Test
    void cnameLoopFails() throws Exception {
        site.alias("_acme-challenge.a.test.", "_acme-challenge.a.test.");

        assertFails(fresh("dns-01"), "dns", "CNAMEs in a row");
    }

    @Test
    void withoutAResolverThereIsNoDnsChallengeAndNoWildcard() throws Exception {
        try (LocalCa other = LocalCa.builder().start()) {
            AcmeTestClient plain = AcmeTestClient.register(other, site);

            assertThat(plain.authorization("a.test").getChallenges())
                    .extracting(Challenge::getType)
                    .containsExactly("http-01", "tls-alpn-01");
            assertRefused("rejectedIdentifier", () -> plain.order("*.a.test").create());
        }
    }

    @Test
    void ipv4AddressIsValidatedUnderItsReverseName() throws Exception {
        OrderBuilder order = client.order().identifier(new Identifier("ip", "127.0.0.1"));

        assertThat(order.create().getAuthorizations().get(0).findChallenge("dns-01"))
                .isEmpty();
        assertThat(client.issue(order, "tls-alpn-01", CertificateSigner.newKeys())
                        .getCertificate()
                        .getSubjectAlternativeNames())
                .containsExactly(List.of(7, "127.0.0.1"));
        assertThat(site.lastServerName).isEqualTo("1.0.0.127.in-addr.arpa");
    }

    @Test
    void ipv6AddressMustBeCanonicalAndIsBracketedInHost() throws Exception {
        assertRefused(
                "malformed",
                () -> client.order()
                        .identifier(new Identifier("ip", "0:0:0:0:0:0:0:1"))
                        .create());
        X509Certificate leaf = client.issue(client.order().identifier(new Identifier("ip", "::1")))
                .getCertificate();

        assertThat(leaf.getSubjectAlternativeNames()).containsExactly(List.of(7, "0:0:0:0:0:0:0:1"));
        assertThat(site.lastHost).isEqualTo("[::1]:" + site.httpPort());
    }

    private Challenge fresh(String type) throws AcmeException {
        return challenge(client.authorization("a.test"), type);
    }

    private Challenge alpn(boolean critical, GeneralName... names) throws Exception {
        TlsAlpn01Challenge challenge = (TlsAlpn01Challenge) fresh("tls-alpn-01");
        site.certificate(challenge.getAcmeValidation(), critical, names);
        return challenge;
    }

    private Status outcomeWith(Challenge challenge, String... protocols) throws AcmeException {
        String[] usual = site.protocols;
        site.protocols = protocols;
        try {
            return outcome(challenge);
        } finally {
            site.protocols = usual;
        }
    }

    private static void assertFails(Challenge challenge, String type, String detail) throws AcmeException {
        assertThat(outcome(challenge)).isEqualTo(Status.INVALID);
        var problem = challenge.getError().orElseThrow();
        assertThat(problem.getType()).hasToString("urn:ietf:params:acme:error:" + type);
        assertThat(problem.getDetail().orElseThrow()).contains(detail);
    }
}
