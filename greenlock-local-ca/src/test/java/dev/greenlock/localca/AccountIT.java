package dev.greenlock.localca;

import static dev.greenlock.localca.AcmeTestClient.account;
import static dev.greenlock.localca.AcmeTestClient.assertRefused;
import static dev.greenlock.localca.AcmeTestClient.session;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.shredzone.acme4j.Account;
import org.shredzone.acme4j.AccountBuilder;
import org.shredzone.acme4j.Order;
import org.shredzone.acme4j.Session;
import org.shredzone.acme4j.exception.AcmeServerException;

class AccountIT extends WithCa {

    @ParameterizedTest
    @CsvSource({"EC, 256", "EC, 384", "RSA, 2048"})
    void keyRegistersOnceAndIsFoundAgain(String algorithm, int bits) throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
        generator.initialize(bits);
        KeyPair keys = generator.generateKeyPair();

        assertRefused("accountDoesNotExist", () -> account(keys).onlyExisting().create(session(ca)));
        URI url = account(keys)
                .addEmail("a@example.com")
                .create(session(ca))
                .getLocation()
                .toURI();
        assertThat(account(keys)
                        .onlyExisting()
                        .create(session(ca))
                        .getLocation()
                        .toURI())
                .isEqualTo(url);
        assertThat(last(ca.accounts())).isEqualTo(new History.AccountEntry(url, List.of("mailto:a@example.com"), true));
    }

    @Test
    void registrationNeedsTheTermsAndAMailContact() {
        assertRefused(
                "malformed",
                () -> new AccountBuilder()
                        .useKeyPair(CertificateSigner.newKeys())
                        .create(session(ca)));
        assertRefused(
                "unsupportedContact",
                () -> account(CertificateSigner.newKeys()).addContact("tel:+1").create(session(ca)));
        assertRefused(
                "invalidContact",
                () -> account(CertificateSigner.newKeys()).addEmail("nobody").create(session(ca)));
    }

    @Test
    void accountChangesItsContactAndListsItsOrders() throws Exception {
        Account account = client.login().getAccount();
        account.modify().addEmail("b@example.com").commit();
        Order order = client.order("a.test").create();

        assertThat(last(ca.accounts()).contacts()).containsExactly("mailto:b@example.com");
        assertThat(account.getOrders())
                .toIterable()
                .map(it -> it.getLocation().toString())
                .containsExactly(order.getLocation().toString());
    }

    @Test
    void deactivatedAccountCanNeitherOrderNorRegisterAgain() throws Exception {
        client.login().getAccount().deactivate();

        assertRefused("unauthorized", () -> client.order("a.test").create());
        assertRefused("unauthorized", () -> account(client.keys()).create(session(ca)));
    }

    @Test
    void afterAKeyChangeOnlyTheNewKeyWorks() throws Exception {
        Account account = client.login().getAccount();
        KeyPair taken = AcmeTestClient.register(ca, site).keys();
        assertThatThrownBy(() -> account.changeKey(taken))
                .isInstanceOfSatisfying(
                        AcmeServerException.class,
                        e -> assertThat(e.getProblem().asJSON().get("status").asInt())
                                .isEqualTo(409));
        account.changeKey(CertificateSigner.newKeys());

        assertThat(client.issue("a.test").getCertificate()).isEqualTo(last(ca.issued()));
        assertRefused("malformed", () -> client.at(ca).order("a.test").create());
        assertRefused(
                "accountDoesNotExist",
                () -> account(client.keys()).onlyExisting().create(session(ca)));
    }

    @Test
    void externalAccountNeedsTheRightIdAndKey() throws Exception {
        String secret = Encoding.encode(Encoding.random(32));
        String wrong = Encoding.encode(Encoding.random(32));
        try (LocalCa strict = LocalCa.builder().externalAccount("id", secret).start()) {
            Session session = session(strict);
            KeyPair keys = CertificateSigner.newKeys();

            assertThat(session.getMetadata().isExternalAccountRequired()).isTrue();
            assertRefused("externalAccountRequired", () -> account(keys).create(session));
            assertRefused(
                    "unauthorized",
                    () -> account(keys).withKeyIdentifier("id", wrong).create(session));
            assertRefused(
                    "unauthorized",
                    () -> account(keys).withKeyIdentifier("other", secret).create(session));
            account(keys).withKeyIdentifier("id", secret).create(session);
            assertThat(strict.accounts()).hasSize(1);
        }
    }
}
