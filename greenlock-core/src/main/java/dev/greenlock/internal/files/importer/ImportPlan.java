package dev.greenlock.internal.files.importer;

import dev.greenlock.Site;
import dev.greenlock.internal.files.sites.DnsModule;
import dev.greenlock.internal.files.sites.SiteEntry;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decides which site gets which of a folder's certificates. A name goes to one site only. */
final class ImportPlan {

    /** The lineage is the best there is for the site, and may still have to be skipped. */
    record Item(
            Site site,
            boolean configured,
            @Nullable DnsModule dns,
            @Nullable Lineage lineage) {}

    /** Where a tool holds a name twice, the newer certificate is the one that its owner meant. */
    private static final Comparator<Lineage> BEST_FIRST = Comparator.comparing(
                    (Lineage lineage) -> lineage.pair() != null)
            .thenComparing(Lineage::issued)
            .thenComparing(Lineage::toString)
            .reversed();

    private final List<Item> items = new ArrayList<>();
    private final Map<Lineage, String> leftOut = new LinkedHashMap<>();
    private final Map<String, List<Lineage>> byName = new LinkedHashMap<>();
    private final Set<Lineage> used = new HashSet<>();
    private final Set<String> assignedNames = new HashSet<>();

    /**
     * @param configured the sites that the application manages by its own settings
     * @param inFiles the names that it serves from someone else's files
     */
    ImportPlan(Source source, List<Site> configured, Collection<String> inFiles) {
        List<Lineage> lineages = source.lineages().stream().sorted(BEST_FIRST).toList();
        lineages.forEach(lineage -> lineage.names()
                .forEach(name -> byName.computeIfAbsent(name, unused -> new ArrayList<>())
                        .add(lineage)));
        assignedNames.addAll(inFiles);
        for (Site site : configured) {
            assignedNames.addAll(site.names());
            Lineage best = bestFor(site.names());
            if (best != null) {
                add(new Item(site, true, null, best));
            }
        }
        for (SiteEntry entry : source.sites()) {
            List<String> unassigned = unassigned(entry.site().names());
            if (!unassigned.isEmpty()) {
                add(new Item(
                        SiteEntry.copy(entry.site(), unassigned).build(), false, entry.dns(), bestFor(unassigned)));
            }
        }
        for (Lineage lineage : lineages) {
            String reason = whyNoSite(lineage, source);
            if (reason == null) {
                add(new Item(Site.builder(unassigned(lineage.names())).build(), false, null, lineage));
            } else if (!used.contains(lineage)) {
                leftOut.put(lineage, reason);
            }
        }
    }

    List<Item> items() {
        return items;
    }

    /** The certificates that go to no site, each with a clause on why. */
    Map<Lineage, String> leftOut() {
        return leftOut;
    }

    private void add(Item item) {
        items.add(item);
        assignedNames.addAll(item.site().names());
        if (item.lineage() != null) {
            used.add(item.lineage());
        }
    }

    private List<String> unassigned(List<String> names) {
        return names.stream().filter(name -> !assignedNames.contains(name)).toList();
    }

    /** One that lacks some of the names is better than none: it serves the others until a new one is there. */
    private @Nullable Lineage bestFor(List<String> names) {
        List<Lineage> candidates = byName.getOrDefault(names.get(0), List.of());
        return candidates.stream()
                .filter(lineage -> lineage.pair() != null && lineage.names().containsAll(names))
                .findFirst()
                .orElse(candidates.isEmpty() ? null : candidates.get(0));
    }

    private @Nullable String whyNoSite(Lineage lineage, Source source) {
        List<String> unassigned = unassigned(lineage.names());
        String skipReason = lineage.skipReason();
        if (lineage.renewal().whyNoSite() != null) {
            return lineage.renewal().whyNoSite();
        }
        if (skipReason != null
                && (unassigned.isEmpty() || unassigned.size() < lineage.names().size())) {
            return skipReason;
        }
        if (unassigned.isEmpty()) {
            return "each of its names has a newer certificate or a configured site";
        }
        return source.sites().isEmpty() ? null : "Greenlock's list of sites does not have it";
    }
}
