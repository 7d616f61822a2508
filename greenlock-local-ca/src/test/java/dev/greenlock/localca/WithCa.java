package dev.greenlock.localca;

import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.shredzone.acme4j.exception.AcmeException;

/** One CA and site for a class, with a new account and no faults for each test. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class WithCa {

    ValidationTarget site;
    LocalCa ca;
    AcmeTestClient client;
    volatile Instant now;

    @BeforeAll
    void start() throws IOException {
        site = new ValidationTarget();
        now = Instant.now();
        ca = site.ca()
                .clock(new Clock() {
                    @Override
                    public Instant instant() {
                        return now;
                    }

                    @Override
                    public ZoneId getZone() {
                        return ZoneOffset.UTC;
                    }

                    @Override
                    public Clock withZone(ZoneId zone) {
                        return this;
                    }
                })
                .start();
    }

    @BeforeEach
    void register() throws AcmeException {
        now = Instant.now().truncatedTo(ChronoUnit.SECONDS);
        ca.faults().reset();
        site.zone.clear();
        client = AcmeTestClient.register(ca, site);
    }

    @AfterAll
    void stop() throws IOException {
        ca.close();
        site.close();
    }

    static <T> T last(List<T> list) {
        return list.get(list.size() - 1);
    }
}
