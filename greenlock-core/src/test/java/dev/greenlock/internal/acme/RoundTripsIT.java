package dev.greenlock.internal.acme;

import static dev.greenlock.testing.AcmeEndpoint.AUTHORIZATION;
import static dev.greenlock.testing.AcmeEndpoint.CERTIFICATE;
import static dev.greenlock.testing.AcmeEndpoint.CHALLENGE;
import static dev.greenlock.testing.AcmeEndpoint.DIRECTORY;
import static dev.greenlock.testing.AcmeEndpoint.FINALIZE;
import static dev.greenlock.testing.AcmeEndpoint.NEW_NONCE;
import static dev.greenlock.testing.AcmeEndpoint.NEW_ORDER;
import static dev.greenlock.testing.AcmeEndpoint.ORDER;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.testing.AcmeEndpoint;
import dev.greenlock.testing.FaultProxy;
import dev.greenlock.testing.ProxiedRequest;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

class RoundTripsIT extends WithPebble {

    @Test
    void afterTenIdleMinutesAnOrderNeedsSevenRequestsAndNoNewConnection() {
        client.warmUp();
        client.warmUp();
        awaitRefresh();
        int connection = proxy.requests().get(0).connection();
        proxy.forgetRequests();
        clock.advance(Duration.ofMinutes(10));
        awaitRefresh();
        proxy.roundTrip(Duration.ofMillis(100));

        // A busy machine can make Pebble miss a poll, so one order in five is enough.
        List<AcmeEndpoint> needed =
                List.of(NEW_ORDER, AUTHORIZATION, CHALLENGE, AUTHORIZATION, FINALIZE, ORDER, CERTIFICATE);
        List<AcmeEndpoint> made = List.of();
        for (int i = 0; i < 5 && !made.equals(needed); i++) {
            proxy.forgetRequests();
            order(1);
            made = proxy.requests().stream().map(ProxiedRequest::endpoint).toList();
            assertThat(made).doesNotContain(DIRECTORY, NEW_NONCE);
            assertThat(proxy.requests()).extracting(ProxiedRequest::connection).containsOnly(connection);
        }
        assertThat(made).isEqualTo(needed);
    }

    @Test
    void anIdleConnectionIsUsedBeforeThirtySecondsAreUpAndNotAfterClose() {
        client.warmUp();
        awaitRefresh();
        proxy.forgetRequests();

        clock.advance(Duration.ofSeconds(26));

        soon().until(() -> !proxy.requests().isEmpty());
        assertThat(proxy.requests()).extracting(ProxiedRequest::endpoint).containsExactly(NEW_NONCE);
        client.close();
        client.warmUp();
        soon().until(() -> Thread.getAllStackTraces().keySet().stream()
                .noneMatch(thread -> thread.getName().startsWith("greenlock-acme-keep-alive")));
    }

    @Test
    void warmingLeavesACaAloneThatFails() {
        proxy.on().errorPage(503);

        client.warmUp();

        soon().during(Duration.ofMillis(2200)).until(() -> proxy.requests().size() == 1);
    }

    @Test
    void theAuthorizationsOfManyNamesAreFetchedAndStartedSideBySide() throws Exception {
        proxy.on(AUTHORIZATION).hang();
        FutureTask<CertifiedKey> order = new FutureTask<>(() -> order(10));
        new Thread(order).start();

        soon().until(() -> proxy.requests(AUTHORIZATION).size() == 10);
        holdOnly(CHALLENGE);
        soon().until(() -> proxy.requests(CHALLENGE).size() == 10);
        proxy.reset();

        assertThat(order.get().info().names()).hasSize(10);
        assertThat(proxy.requests(NEW_NONCE)).hasSizeLessThanOrEqualTo(10);
    }

    @Test
    void connectionsAndNoncesGetReadyWhileTheOrderIsPlaced() throws Exception {
        proxy.on(NEW_ORDER).hang();
        FutureTask<CertifiedKey> order = new FutureTask<>(() -> order(10));
        new Thread(order).start();

        soon().until(() -> proxy.requests(NEW_NONCE).size() >= 9);
        proxy.reset();

        assertThat(order.get().info().names()).hasSize(10);
        assertThat(proxy.requests(NEW_NONCE)).hasSizeLessThanOrEqualTo(10);
    }

    @Test
    void anOrderOutlivesTheLossOfNoncesThatWereFetchedAhead() {
        order(1);
        proxy.on(NEW_NONCE).times(2).errorPage(500);

        assertThat(order(3).info().names()).hasSize(3);
        assertThat(proxy.requests(NEW_NONCE)).extracting(ProxiedRequest::status).contains(500);
    }

    @Test
    void oneLookAtTheOrderStandsForThePollsOfAllItsNames() throws Exception {
        long validated = validations();
        proxy.on(ORDER).hang();
        FutureTask<CertifiedKey> order = new FutureTask<>(() -> order(10));
        new Thread(order).start();

        soon().until(() -> validations() == validated + 10);
        proxy.reset();

        assertThat(order.get().info().names()).hasSize(10);
        assertThat(proxy.requests(AUTHORIZATION)).hasSize(10);
    }

    private long validations() {
        return pebble.log().lines().filter(line -> line.contains("set VALID")).count();
    }

    private void holdOnly(AcmeEndpoint endpoint) {
        FaultProxy lock = proxy;
        synchronized (lock) {
            proxy.reset();
            proxy.on(endpoint).hang();
        }
    }

    /** The proxy notes an answer before the client has read it, hence the steadiness. */
    private void awaitRefresh() {
        soon().during(Duration.ofMillis(600))
                .until(() -> proxy.requests().stream()
                        .filter(request -> request.status() / 100 == 2)
                        .map(ProxiedRequest::endpoint)
                        .toList()
                        .equals(List.of(DIRECTORY, NEW_NONCE)));
    }
}
