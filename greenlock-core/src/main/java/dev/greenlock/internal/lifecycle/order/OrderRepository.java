package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.net.URI;
import java.security.PublicKey;
import java.time.Clock;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The orders that are still to be collected: one for each site and CA, in the store that keeps the site's keys. */
public final class OrderRepository {

    private final List<String> folders;
    private final Stores stores;
    private final Clock clock;

    public OrderRepository(Stores stores, Collection<URI> authorities, Clock clock) {
        this.stores = stores;
        this.clock = clock;
        this.folders = authorities.stream().map(OrderRepository::folder).toList();
    }

    /** The site's orders that would still give it the certificate it wants. Any other is deleted. */
    List<StoredOrder> pruneAndFindOpen(ManagedSite site, @Nullable StoredCertificate current) {
        return keep(site, order -> order.isToReplace(current) && order.suits(site));
    }

    /** Whether an order for the site, with whatever settings, is to replace this certificate. Any other is deleted. */
    public boolean pruneAndHasOpen(ManagedSite site, @Nullable StoredCertificate current) {
        return !keep(site, order -> order.isToReplace(current)).isEmpty();
    }

    /** Deletes the order that this certificate came from. */
    public void deleteCollected(ManagedSite site, StoredCertificate certificate) {
        PublicKey key = certificate.pair().chain().get(0).getPublicKey();
        keep(site, order -> !order.order().keys().getPublic().equals(key));
    }

    private List<StoredOrder> keep(ManagedSite site, Predicate<StoredOrder> wanted) {
        Map<Boolean, List<StoredOrder>> all =
                read(storeOf(site), StoreKeys.segment(site.subject())).collect(Collectors.partitioningBy(wanted));
        all.getOrDefault(false, List.of()).forEach(this::delete);
        return all.getOrDefault(true, List.of());
    }

    /** An on-demand site whose first certificate is on its way is known from nothing else. */
    public @Nullable ManagedSite onDemandSite(String segment) {
        return stores.all().stream()
                .flatMap(store -> read(store, segment))
                .map(order -> order.site().without(List.of()))
                .filter(ManagedSite::isOnDemand)
                .findFirst()
                .orElse(null);
    }

    /** Every order, of which there are few. Those that have been expired for a day are deleted instead. */
    public void forEach(Consumer<StoredOrder> action) {
        for (Records store : stores.all()) {
            folders.stream().flatMap(store::listAll).forEach(key -> visit(store, key, action));
        }
    }

    private void visit(Records store, String key, Consumer<StoredOrder> action) {
        try {
            Stored<StoredOrder> stored = store.read(key, StoredOrder::parse);
            if (stored != null
                    && clock.instant().isAfter(stored.value().order().expires().plus(Duration.ofDays(1)))) {
                store.replace(key, stored, null);
            } else if (stored != null) {
                action.accept(stored.value());
            }
        } catch (RecordLockedException e) {
            // The site's own next check reports it.
        }
    }

    void save(StoredOrder order) {
        storeOf(order.site()).put(key(order), order.toFields());
    }

    /** Leaves a later order for the same site. */
    void delete(StoredOrder order) {
        Records store = storeOf(order.site());
        Stored<String> url = store.read(key(order), fields -> fields.get("url"));
        if (url != null && url.value().equals(order.order().url().toString())) {
            store.replace(key(order), url, null);
        }
    }

    /** Under a wildcard, one tenant's denial must not cost the order that another's approval has placed. */
    public void forgetIfPlacedFor(ManagedSite denied) {
        keep(denied, order -> !Objects.equals(order.site().approvedName(), denied.approvedName()));
    }

    /** For a site that is gone. */
    public void forget(String subject) {
        stores.all().forEach(store -> folders.forEach(folder -> store.delete(folder + StoreKeys.segment(subject))));
    }

    private Stream<StoredOrder> read(Records store, String segment) {
        return folders.stream()
                .flatMap(folder -> Stream.ofNullable(store.read(folder + segment, StoredOrder::parse)))
                .map(Stored::value);
    }

    private Records storeOf(ManagedSite site) {
        return stores.named(site.config().store().orElse(null));
    }

    private static String key(StoredOrder order) {
        return folder(order.ca()) + StoreKeys.segment(order.site().subject());
    }

    private static String folder(URI ca) {
        return StoreKeys.folder(ca) + "/orders/";
    }
}
