package dev.greenlock.internal.lifecycle.site;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.support.SettingException;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The sites that need no approver, in memory. Reads take no lock. A configured site hides an added one. */
public final class SiteRegistry {

    private record Configured(
            List<ManagedSite> inOrder,
            Map<String, ManagedSite> byName,
            NavigableMap<String, ManagedSite> bySegment,
            @Nullable String address) {}

    private final Map<String, List<ManagedSite>> sources = new LinkedHashMap<>();
    private final Map<String, ManagedSite> addedByName = new ConcurrentHashMap<>();
    private final NavigableMap<String, ManagedSite> addedBySegment = new ConcurrentSkipListMap<>();
    private final Set<String> addedAddresses = new ConcurrentSkipListSet<>();
    private volatile Consumer<String> onRemoved = subject -> {};
    private volatile Configured configured = new Configured(List.of(), Map.of(), new TreeMap<>(), null);

    /** The listener gets the subject of each site that is taken out, or that is no longer configured. */
    public void onRemoved(Consumer<String> listener) {
        onRemoved = listener;
    }

    /** The site that lists exactly this name, which may be a wildcard. */
    public @Nullable ManagedSite listing(String name) {
        ManagedSite site = configured.byName().get(name);
        return site != null ? site : addedByName.get(name);
    }

    /** The site whose wildcard matches the name. */
    public @Nullable ManagedSite matching(String name) {
        String wildcard = Names.wildcardOf(name);
        return wildcard == null ? null : listing(wildcard);
    }

    public @Nullable ManagedSite covering(String name) {
        ManagedSite exact = listing(name);
        return exact != null ? exact : matching(name);
    }

    public @Nullable ManagedSite bySegment(String segment) {
        ManagedSite site = configured.bySegment().get(segment);
        return site != null ? site : addedBySegment.get(segment);
    }

    /** The configured sites and those from files, in the order given. */
    public List<ManagedSite> configured() {
        return configured.inOrder();
    }

    /** The first IP address of any site, else the first site's subject. */
    public @Nullable String defaultName() {
        Configured own = configured;
        String address = own.address() != null
                ? own.address()
                : addedAddresses.stream().findFirst().orElse(null);
        return address != null || own.inOrder().isEmpty()
                ? address
                : own.inOrder().get(0).subject();
    }

    public Collection<ManagedSite> added() {
        return addedBySegment.values();
    }

    /** At least the first {@code limit} segments after the given one, in no order. */
    public List<String> segmentsAfter(String after, int limit) {
        return Stream.of(configured.bySegment(), addedBySegment)
                .flatMap(sites -> sites.tailMap(after, false).keySet().stream().limit(limit))
                .toList();
    }

    /**
     * Replaces one source's sites, and returns those it had. Throws, with nothing changed, if two sites would be filed
     * under one subject. Other names may be shared, as when a certificate from files is being phased out: the first
     * site serves them.
     */
    public synchronized List<ManagedSite> setSource(String source, List<ManagedSite> sites) {
        Map<String, List<ManagedSite>> next = new LinkedHashMap<>(sources);
        List<ManagedSite> previous = Objects.requireNonNullElse(next.put(source, sites), List.of());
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
        sources.put(source, sites);
        String address = inOrder.stream()
                .flatMap(site -> site.config().names().stream())
                .filter(Names::isIpAddress)
                .findFirst()
                .orElse(null);
        configured = new Configured(inOrder, byName, bySegment, address);
        previous.stream()
                .map(ManagedSite::subject)
                .filter(subject -> !bySegment.containsKey(StoreKeys.segment(subject)))
                .forEach(onRemoved);
        return previous;
    }

    /** Throws if the added site would take a name from another. */
    void checkFree(ManagedSite added) {
        for (String name : added.config().names()) {
            ManagedSite owner = listing(name);
            if (owner != null
                    && !(owner.origin() == Origin.ADDED && owner.subject().equals(added.subject()))) {
                throw new SettingException(
                        name + " already belongs to the site " + owner.subject() + ".",
                        owner.isConfigured() ? "Take it out of the configuration first." : "Remove that site first.");
            }
        }
    }

    /** Sets or, with null, removes the added site of a segment. */
    synchronized void setAdded(String segment, @Nullable ManagedSite site) {
        ManagedSite previous = site == null ? addedBySegment.remove(segment) : addedBySegment.put(segment, site);
        if (site != null) {
            site.config().names().forEach(name -> addedByName.put(name, site));
            site.config().names().stream().filter(Names::isIpAddress).forEach(addedAddresses::add);
        }
        if (previous != null && !previous.equals(site)) {
            previous.config().names().forEach(name -> addedByName.remove(name, previous));
            addedAddresses.retainAll(addedByName.keySet());
            if (bySegment(segment) == null) {
                onRemoved.accept(previous.subject());
            }
        }
    }
}
