package dev.greenlock.internal.lifecycle.order;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.ChallengeType;
import dev.greenlock.KeyType;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.acme.PendingOrder;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.testing.WatchedStore;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OrderRepositoryTest {

    private static final URI CA = URI.create("https://ca.test/dir");

    @Test
    void oneTenantsDenialLeavesTheOrderThatAnotherPlacedForTheirWildcard(@TempDir Path folder) {
        Clock clock = Clock.systemUTC();
        try (Stores stores = Stores.of(new WatchedStore(folder), clock)) {
            OrderRepository orders = new OrderRepository(stores, List.of(CA), clock);
            Instant now = clock.instant();
            PendingOrder order = new PendingOrder(CA, Keys.generate(KeyType.EC_P256), List.of("*.shop.test"), now);
            orders.save(new StoredOrder(tenant("a"), CA, CA, order, null, ChallengeType.DNS_01, now, now));

            orders.forgetIfPlacedFor(tenant("b"));
            assertThat(orders.pruneAndHasOpen(tenant("a"), null)).isTrue();

            orders.forgetIfPlacedFor(tenant("a"));
            assertThat(orders.pruneAndHasOpen(tenant("a"), null)).isFalse();
        }
    }

    private static ManagedSite tenant(String label) {
        return new ManagedSite(Site.of("*.shop.test"), SiteStatus.Origin.ON_DEMAND, label + ".shop.test");
    }
}
