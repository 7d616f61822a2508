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
import dev.greenlock.internal.store.record.EncryptionKeys;
import dev.greenlock.testing.WatchedStore;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OrderRepositoryTest {

    private static final URI CA = URI.create("https://ca.test");
    private static final ManagedSite SITE = managed(Site.of("a.test"));

    private WatchedStore main;
    private WatchedStore vault;
    private Stores stores;
    private OrderRepository orders;

    @BeforeEach
    void open(@TempDir Path mainFolder, @TempDir Path vaultFolder) {
        main = new WatchedStore(mainFolder);
        vault = new WatchedStore(vaultFolder);
        stores = new Stores(main, Map.of("vault", vault), EncryptionKeys.NONE);
        orders = new OrderRepository(stores, List.of(CA), Clock.systemUTC());
    }

    @AfterEach
    void close() {
        stores.close();
    }

    @Test
    void anOrdersKeyIsKeptOnlyInTheSitesOwnStore() {
        orders.save(order(managed(Site.builder("a.test").store("vault").build()), "/1"));

        assertThat(vault.keys()).anyMatch(key -> key.endsWith("/orders/a.test"));
        assertThat(main.keys()).noneMatch(key -> key.contains("a.test"));
    }

    @Test
    void deletingAnOrderLateLeavesTheSitesNextOne() {
        StoredOrder first = order(SITE, "/1");
        orders.save(first);
        orders.save(order(SITE, "/2"));

        orders.delete(first);

        assertThat(orders.pruneAndFindOpen(SITE, null))
                .extracting(open -> open.order().url())
                .containsExactly(CA.resolve("/2"));
    }

    @Test
    void anOrderForAnotherKeyTypeOrProfileIsDropped() {
        for (Site changed : List.of(
                Site.builder("a.test").keyType(KeyType.EC_P384).build(),
                Site.builder("a.test").profile("shortlived").build())) {
            orders.save(order(SITE, "/1"));
            assertThat(orders.pruneAndFindOpen(SITE, null)).hasSize(1);

            assertThat(orders.pruneAndFindOpen(managed(changed), null)).isEmpty();
            assertThat(main.keys()).noneMatch(key -> key.contains("a.test"));
        }
    }

    @Test
    void oneTenantsDenialLeavesTheOrderThatAnotherPlacedForTheirWildcard() {
        orders.save(order(tenant("a"), "/1"));

        orders.forgetIfPlacedFor(tenant("b"));
        assertThat(orders.pruneAndHasOpen(tenant("a"), null)).isTrue();

        orders.forgetIfPlacedFor(tenant("a"));
        assertThat(orders.pruneAndHasOpen(tenant("a"), null)).isFalse();
    }

    private static ManagedSite tenant(String label) {
        return new ManagedSite(Site.of("*.shop.test"), SiteStatus.Origin.ON_DEMAND, label + ".shop.test");
    }

    private static ManagedSite managed(Site site) {
        return new ManagedSite(site, SiteStatus.Origin.CONFIGURED, null);
    }

    private static StoredOrder order(ManagedSite site, String path) {
        Instant now = Instant.now();
        PendingOrder pending = new PendingOrder(
                CA.resolve(path), Keys.generate(site.keyType()), site.namesToOrder(), now.plusSeconds(3600));
        return new StoredOrder(site, CA, CA.resolve("/account"), pending, null, ChallengeType.HTTP_01, now, now);
    }
}
