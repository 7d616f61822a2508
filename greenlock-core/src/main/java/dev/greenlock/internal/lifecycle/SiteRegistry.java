package dev.greenlock.internal.lifecycle;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.support.SettingException;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The sites that need no approver, in memory. Reads take no lock. A configured site hides an added one. */
final class SiteRegistry {

    private record Pinned(
            List<ManagedSite> inOrder,
            Map<String, ManagedSite> byName,
            NavigableMap<String, ManagedSite> bySegment,
            @Nullable String address) {}

    private final Map<String, List<ManagedSite>> sources = new LinkedHashMap<>();
    private final Map<String, ManagedSite> addedByName = new ConcurrentHashMap<>();
    private final NavigableMap<String, ManagedSite> addedBySegment = new ConcurrentSkipListMap<>();
    private final Set<String> addedAddresses = new ConcurrentSkipListSet<>();
    private volatile Pinned pinned = new Pinned(List.of(), Map.of(), new TreeMap<>(), null);

    /** The site that lists exactly this name, which may be a wildcard. */
    @Nullable
    ManagedSite listing(String name) {
        ManagedSite site = pinned.byName().get(name);
        return site != null ? site : addedByName.get(name);
    }

    /** The site whose wildcard matches the name. */
    @Nullable
    ManagedSite matching(String name) {
        String wildcard = Names.wildcardOf(name);
        return wildcard == null ? null : listing(wildcard);
    }

    @Nullable
    ManagedSite covering(String name) {
        ManagedSite exact = listing(name);
        return exact != null ? exact : matching(name);
    }

    @Nullable
    ManagedSite bySegment(String segment) {
        ManagedSite site = pinned.bySegment().get(segment);
        return site != null ? site : addedBySegment.get(segment);
    }

    /** The configured sites and those from files, in the order given. */
    List<ManagedSite> pinned() {
        return pinned.inOrder();
    }

    /** The first IP address of any site, else the first site's subject. */
    @Nullable
    String defaultName() {
        Pinned own = pinned;
        String address = own.address() != null
                ? own.address()
                : addedAddresses.stream().findFirst().orElse(null);
        return address != null || own.inOrder().isEmpty()
                ? address
                : own.inOrder().get(0).subject();
    }

    Collection<ManagedSite> added() {
        return addedBySegment.values();
    }

    /** At least the first {@code limit} segments after the given one, in no order. */
    List<String> segmentsAfter(String after, int limit) {
        return Stream.of(pinned.bySegment(), addedBySegment)
                .flatMap(sites -> sites.tailMap(after, false).keySet().stream().limit(limit))
                .toList();
    }

    /**
     * Replaces one source's sites, and returns those it had. Throws, with nothing changed, if two sites would be filed
     * under one subject. Other names may be shared, as when a certificate from files is being phased out: the first
     * site serves them.
     */
    synchronized List<ManagedSite> setSource(String source, List<ManagedSite> targets) {
        Map<String, List<ManagedSite>> next = new LinkedHashMap<>(sources);
        List<ManagedSite> previous = next.put(source, targets);
        List<ManagedSite> inOrder = next.values().stream().flatMap(List::stream).toList();
        Map<String, ManagedSite> byName = new HashMap<>();
        NavigableMap<String, ManagedSite> bySegment = new TreeMap<>();
        for (ManagedSite site : inOrder) {
            if (bySegment.put(StoreKeys.segment(site.subject()), site) != null) {
                throw new SettingException(
                        "Two sites begin with the name " + site.subject() + ".",
                        "Keep it in one of greenlock.domains, greenlock.sites and greenlock.sites-file.");
            }
            site.config().names().forEach(name -> byName.putIfAbsent(name, site));
        }
        sources.put(source, targets);
        String address = inOrder.stream()
                .flatMap(site -> site.config().names().stream())
                .filter(Names::isIpAddress)
                .findFirst()
                .orElse(null);
        pinned = new Pinned(inOrder, byName, bySegment, address);
        return previous == null ? List.of() : previous;
    }

    /** Throws if the added site would take a name from another. */
    void checkFree(ManagedSite added) {
        for (String name : added.config().names()) {
            ManagedSite owner = listing(name);
            if (owner != null
                    && !(owner.origin() == Origin.ADDED && owner.subject().equals(added.subject()))) {
                throw new SettingException(
                        name + " already belongs to the site " + owner.subject() + ".",
                        owner.isPinned() ? "Take it out of the configuration first." : "Remove that site first.");
            }
        }
    }

    /** Sets or, with null, removes the added site of a segment, and returns the one it had. */
    synchronized @Nullable ManagedSite setAdded(String segment, @Nullable ManagedSite site) {
        ManagedSite previous = site == null ? addedBySegment.remove(segment) : addedBySegment.put(segment, site);
        if (site != null) {
            site.config().names().forEach(name -> addedByName.put(name, site));
            site.config().names().stream().filter(Names::isIpAddress).forEach(addedAddresses::add);
        }
        if (previous != null && !previous.equals(site)) {
            previous.config().names().forEach(name -> addedByName.remove(name, previous));
            addedAddresses.retainAll(addedByName.keySet());
        }
        return previous;
    }
}
