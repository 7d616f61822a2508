package dev.greenlock.flows;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.testing.AcmeEndpoint;
import dev.greenlock.testing.Concurrently;
import dev.greenlock.testing.ProxiedRequest;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A CA that stumbles or limits requests costs a first visitor seconds, and not the connection. */
class BusyCaIT extends PebbleFlow {

    @BeforeEach
    void approveEveryName() {
        builder.approver(request -> Approval.allow()).properties("greenlock.on-demand.wait=90s");
    }

    @ParameterizedTest
    @EnumSource(names = {"NEW_ORDER", "FINALIZE"})
    void afterOneErrorPageTheFirstVisitorIsServedOnThatConnection(AcmeEndpoint endpoint) throws IOException {
        pebble.proxy().forgetRequests();
        pebble.proxy().on(endpoint).once().errorPage(503, "Retry-After: 1");
        long issued = pebble.issued();
        try (TestApp app = builder.start()) {
            assertThat(served(app, "shop.test").names()).containsExactly("shop.test");

            List<ProxiedRequest> tries = pebble.proxy().requests(endpoint);
            assertThat(tries).extracting(ProxiedRequest::reachedPebble).containsExactly(false, true);
            assertThat(tries.get(1).time()).isAfterOrEqualTo(tries.get(0).time().plusSeconds(1));
            assertThat(pebble.issued()).isEqualTo(issued + 1);
            assertThat(app.events(Failed.class)).isEmpty();
        }
    }

    @Test
    void twentyNamesAtOnceAreAllServedAtSevenRequestsASecond() {
        try (TestApp app = builder.start()) {
            pebble.proxy().limitPerSecond(7).forgetRequests();

            Concurrently.run(20, i -> {
                try {
                    assertThat(served(app, "n" + i + ".test").names()).containsExactly("n" + i + ".test");
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });

            assertThat(orders()).isEqualTo(20);
            assertThat(app.events(Failed.class)).isEmpty();
            // The first burst cannot know the rate; after it, only a probe now and then is refused.
            assertThat(pebble.proxy().requests())
                    .filteredOn(request -> request.status() == 429)
                    .hasSizeBetween(1, 35);
        }
    }
}
