package dev.greenlock.internal.acme;

import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.MovableClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** One local CA for the class; a new client and account, and no faults, for each test. */
@Timeout(120)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class WithLocalCa {

    ChallengeResponder site;
    LocalCa ca;
    MovableClock clock;
    AcmeClient client;
    AcmeAccount account;

    @BeforeAll
    void startCa(@TempDir Path folder) throws IOException {
        site = new ChallengeResponder(folder);
        ca = LocalCa.builder().httpPort(site.httpPort).tlsPort(site.tlsPort).start();
    }

    @BeforeEach
    void register() {
        clock = new MovableClock();
        client = newClient(OrderFixtures.LONG);
        account = client.register(OrderFixtures.keys(), null);
    }

    @AfterEach
    void closeClient() {
        client.close();
        ca.faults().reset();
    }

    @AfterAll
    void stopCa() throws IOException {
        ca.close();
        site.close();
    }

    AcmeClient newClient(Duration timeout) {
        return new AcmeClient(OrderFixtures.settings(ca.directory(), ca.root()), OrderFixtures.AGENT, timeout, clock);
    }

    ChallengeSolver http() {
        return site.solver(ChallengeType.HTTP_01);
    }

    CertifiedKey order(String... names) {
        return client.order(account, OrderFixtures.request(http(), names));
    }

    long count(RequestKind kind) {
        return ca.requests().stream().filter(request -> request.kind() == kind).count();
    }
}
