package dev.greenlock.localca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.net.http.HttpClient;
import java.security.KeyPair;
import java.time.Duration;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.awaitility.core.ConditionFactory;
import org.shredzone.acme4j.AccountBuilder;
import org.shredzone.acme4j.Authorization;
import org.shredzone.acme4j.Certificate;
import org.shredzone.acme4j.Login;
import org.shredzone.acme4j.Order;
import org.shredzone.acme4j.OrderBuilder;
import org.shredzone.acme4j.Session;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.challenge.Challenge;
import org.shredzone.acme4j.connector.NetworkSettings;
import org.shredzone.acme4j.exception.AcmeException;
import org.shredzone.acme4j.exception.AcmeServerException;
import org.shredzone.acme4j.provider.GenericAcmeProvider;

/** An acme4j account, and the steps of an order. */
record AcmeTestClient(Login login, KeyPair keys, ValidationTarget site) {

    static AcmeTestClient register(LocalCa ca, ValidationTarget site) throws AcmeException {
        KeyPair keys = CertificateSigner.newKeys();
        return new AcmeTestClient(account(keys).createLogin(session(ca)), keys, site);
    }

    static AccountBuilder account(KeyPair keys) {
        return new AccountBuilder().agreeToTermsOfService().useKeyPair(keys);
    }

    static Session session(LocalCa ca) {
        return new Session(ca.directory(), new GenericAcmeProvider() {
            @Override
            public HttpClient createHttpClient(NetworkSettings settings) {
                return http(ca);
            }
        });
    }

    static HttpClient http(LocalCa ca) {
        return HttpClient.newBuilder().sslContext(ca.sslContext()).build();
    }

    static ConditionFactory soon() {
        return await().pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(10))
                .atMost(Duration.ofSeconds(60));
    }

    static void assertRefused(String type, ThrowingCallable call) {
        assertThatThrownBy(call)
                .isInstanceOfSatisfying(
                        AcmeServerException.class,
                        e -> assertThat(e.getType()).hasToString("urn:ietf:params:acme:error:" + type));
    }

    static Challenge challenge(Authorization authorization, String type) {
        return authorization.<Challenge>findChallenge(type).orElseThrow();
    }

    static Status outcome(Challenge challenge) throws AcmeException {
        challenge.trigger();
        soon().until(() -> {
            challenge.fetch();
            return challenge.getStatus() != Status.PROCESSING;
        });
        return challenge.getStatus();
    }

    AcmeTestClient at(LocalCa restarted) {
        return new AcmeTestClient(session(restarted).login(login.getAccount().getLocation(), keys), keys, site);
    }

    OrderBuilder order(String... names) {
        return login.newOrder().domains(names);
    }

    Authorization authorization(String name) throws AcmeException {
        return order(name).create().getAuthorizations().get(0);
    }

    Status validate(Authorization authorization, String type) throws Exception {
        Challenge challenge = challenge(authorization, type);
        site.present(challenge, authorization.getIdentifier());
        return outcome(challenge);
    }

    Order ready(OrderBuilder builder, String type) throws Exception {
        Order order = builder.create();
        for (Authorization authorization : order.getAuthorizations()) {
            if (authorization.getStatus() == Status.PENDING) {
                assertThat(validate(authorization, type)).isEqualTo(Status.VALID);
            }
        }
        return order;
    }

    Certificate issue(OrderBuilder builder, String type, KeyPair certificateKeys) throws Exception {
        Order order = ready(builder, type);
        order.execute(certificateKeys);
        return order.getCertificate();
    }

    Certificate issue(OrderBuilder builder) throws Exception {
        return issue(builder, "http-01", CertificateSigner.newKeys());
    }

    Certificate issue(String... names) throws Exception {
        return issue(order(names));
    }
}
