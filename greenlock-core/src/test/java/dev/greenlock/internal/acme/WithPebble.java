package dev.greenlock.internal.acme;

import static dev.greenlock.internal.acme.OrderFixtures.keys;
import static dev.greenlock.internal.acme.OrderFixtures.request;

import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.testing.FaultProxy;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.Pebble;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** One Pebble and one account for the class; a new client, and no faults, for each test. */
@Timeout(120)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class WithPebble {

    ChallengeResponder site;
    Pebble pebble;
    FaultProxy proxy;
    AcmeAccount account;
    MovableClock clock = new MovableClock();
    AcmeClient client;
    OrderFixtures.Steps steps;
    private long issuedBefore;
    private int names;

    @BeforeAll
    void startPebble(@TempDir Path folder) throws IOException {
        site = new ChallengeResponder(folder);
        pebble = Pebble.builder().ports(site.httpPort, site.tlsPort).start();
        proxy = pebble.proxy();
        try (AcmeClient first = newClient(OrderFixtures.LONG)) {
            account = first.register(keys(), null);
        }
    }

    @BeforeEach
    void startAfresh() throws IOException {
        clock = new MovableClock();
        client = newClient(OrderFixtures.LONG);
        steps = new OrderFixtures.Steps();
        issuedBefore = pebble.issued();
        proxy.forgetRequests();
    }

    @AfterEach
    void closeClient() {
        client.close();
        proxy.reset();
    }

    @AfterAll
    void stopPebble() throws IOException {
        site.close();
        if (pebble != null) {
            pebble.close();
        }
    }

    AcmeClient newClient(Duration timeout) throws IOException {
        CaSettings settings = OrderFixtures.settings(
                pebble.directory(),
                Pem.certificates(Files.readString(pebble.trustFile())).get(0));
        return new AcmeClient(settings, OrderFixtures.AGENT, timeout, clock);
    }

    /** For names that are new to the CA. */
    CertifiedKey order(int count) {
        String[] fresh =
                Stream.generate(() -> "n" + names++ + ".test").limit(count).toArray(String[]::new);
        return client.order(account, request(site.solver(ChallengeType.HTTP_01), steps, fresh));
    }

    long issued() {
        return pebble.issued() - issuedBefore;
    }
}
