package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;

import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestApp;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A suite for what Pebble cannot do: the local CA, with a clock that it shares with the application. */
abstract class LocalCaFlow {

    final MovableClock clock = new MovableClock();

    @TempDir
    Path store;

    TestApp.Builder builder;
    LocalCa ca;

    @BeforeEach
    void startCa() {
        builder = TestApp.builder(store).clock(clock);
        ca = builder.startCa(LocalCa.builder().clock(clock));
        ca.faults().reuseAuthorizations(false);
    }

    @AfterEach
    void stopCa() {
        ca.close();
    }

    /** What the application serves. Its dates follow the moved clock, so a real client would refuse it. */
    static CertificateInfo inService(TestApp app, String name) {
        return join(app.greenlock().get(name)).orElseThrow().info();
    }

    long requests(RequestKind kind) {
        return ca.requests().stream().filter(request -> request.kind() == kind).count();
    }

    long failedValidations() {
        return ca.validations().stream()
                .filter(validation -> !validation.success())
                .count();
    }

    /** The site's failure with this number, once it is stored too: the event comes first. */
    static Failed awaitFailure(TestApp app, String name, int number) {
        Failed failed = app.awaitEvents(Failed.class, name, number).get(number - 1);
        Instant next = failed.nextAttempt().orElseThrow();
        // The clock runs, so a short back-off may have ended already, in another failure.
        soon().until(() -> app.greenlock().status().stream()
                .filter(site -> site.subject().equals(name))
                .flatMap(site -> site.nextAttempt().stream())
                .anyMatch(stored -> !stored.isBefore(next)));
        return failed;
    }

    /** Waits for the site's failure with this number, and moves the clock on to the attempt after it. */
    Failed passBackoff(TestApp app, String name, int number) {
        Failed failed = awaitFailure(app, name, number);
        Instant due = failed.nextAttempt().orElseThrow().plusSeconds(2);
        if (due.isAfter(clock.instant())) {
            clock.moveTo(due);
        }
        return failed;
    }
}
