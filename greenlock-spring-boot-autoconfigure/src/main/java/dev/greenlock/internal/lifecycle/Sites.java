package dev.greenlock.internal.lifecycle;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.StoreKeys;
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
final class Sites {

    private record Pinned(
            List<Target> inOrder,
            Map<String, Target> byName,
            NavigableMap<String, Target> bySegment,
            @Nullable String address) {}

    private final Map<String, List<Target>> sources = new LinkedHashMap<>();
    private final Map<String, Target> addedByName = new ConcurrentHashMap<>();
    private final NavigableMap<String, Target> addedBySegment = new ConcurrentSkipListMap<>();
    private final Set<String> addedAddresses = new ConcurrentSkipListSet<>();
    private volatile Pinned pinned = new Pinned(List.of(), Map.of(), new TreeMap<>(), null);

    /** The site that lists exactly this name, which may be a wildcard. */
    @Nullable
    Target listing(String name) {
        Target target = pinned.byName().get(name);
        return target != null ? target : addedByName.get(name);
    }

    /** The site whose wildcard matches the name. */
    @Nullable
    Target matching(String name) {
        String wildcard = Names.wildcardOf(name);
        return wildcard == null ? null : listing(wildcard);
    }

    @Nullable
    Target covering(String name) {
        Target exact = listing(name);
        return exact != null ? exact : matching(name);
    }

    @Nullable
    Target bySegment(String segment) {
        Target target = pinned.bySegment().get(segment);
        return target != null ? target : addedBySegment.get(segment);
    }

    /** The configured sites and those from files, in the order given. */
    List<Target> pinned() {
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

    Collection<Target> added() {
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
    synchronized List<Target> setSource(String source, List<Target> targets) {
        Map<String, List<Target>> next = new LinkedHashMap<>(sources);
        List<Target> previous = next.put(source, targets);
        List<Target> inOrder = next.values().stream().flatMap(List::stream).toList();
        Map<String, Target> byName = new HashMap<>();
        NavigableMap<String, Target> bySegment = new TreeMap<>();
        for (Target target : inOrder) {
            if (bySegment.put(StoreKeys.segment(target.subject()), target) != null) {
                throw new SettingException(
                        "Two sites begin with the name " + target.subject() + ".",
                        "Keep it in one of greenlock.domains, greenlock.sites and greenlock.sites-file.");
            }
            target.site().names().forEach(name -> byName.putIfAbsent(name, target));
        }
        sources.put(source, targets);
        String address = inOrder.stream()
                .flatMap(target -> target.site().names().stream())
                .filter(Names::isIpAddress)
                .findFirst()
                .orElse(null);
        pinned = new Pinned(inOrder, byName, bySegment, address);
        return previous == null ? List.of() : previous;
    }

    /** Throws if the added site would take a name from another. */
    void checkFree(Target added) {
        for (String name : added.site().names()) {
            Target owner = listing(name);
            if (owner != null
                    && !(owner.origin() == Origin.ADDED && owner.subject().equals(added.subject()))) {
                throw new SettingException(
                        name + " already belongs to the site " + owner.subject() + ".",
                        owner.isPinned() ? "Take it out of the configuration first." : "Remove that site first.");
            }
        }
    }

    /** Sets or, with null, removes the added site of a segment, and returns the one it had. */
    synchronized @Nullable Target setAdded(String segment, @Nullable Target target) {
        Target previous = target == null ? addedBySegment.remove(segment) : addedBySegment.put(segment, target);
        if (target != null) {
            target.site().names().forEach(name -> addedByName.put(name, target));
            target.site().names().stream().filter(Names::isIpAddress).forEach(addedAddresses::add);
        }
        if (previous != null && !previous.equals(target)) {
            previous.site().names().forEach(name -> addedByName.remove(name, previous));
            addedAddresses.retainAll(addedByName.keySet());
        }
        return previous;
    }
}
