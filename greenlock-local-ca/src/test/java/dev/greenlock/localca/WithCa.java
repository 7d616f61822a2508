package dev.greenlock.localca;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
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
        ca = builder()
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

    LocalCa.Builder builder() {
        return site.ca();
    }

    @BeforeEach
    void register() throws AcmeException {
        now = Instant.now().truncatedTo(ChronoUnit.SECONDS);
        ca.faults().reset();
        ca.limits().lift();
        site.zone.clear();
        client = AcmeTestClient.register(ca, site);
    }

    @AfterAll
    void stop() throws IOException {
        ca.close();
        site.close();
    }

    HttpResponse<String> get(URI url) throws IOException, InterruptedException {
        return AcmeTestClient.http(ca).send(HttpRequest.newBuilder(url).build(), HttpResponse.BodyHandlers.ofString());
    }

    static <T> T last(List<T> list) {
        return list.get(list.size() - 1);
    }
}
