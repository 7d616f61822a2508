package dev.greenlock.internal.lifecycle.status;

import dev.greenlock.DomainStatus.State;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.time.Instant;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Figures on all added and on-demand sites in the store, with no scan: one record of counts, and an index whose keys
 * begin with a certificate's expiry. A kill in the middle of a change can leave a count off by one.
 */
public final class StoreSummary {

    private static final String PARTIAL = "PARTIAL";

    /** @param partial how many have a certificate that leaves a name out */
    public record Figures(Map<State, Long> sites, long partial, Optional<Instant> earliestExpiry) {}

    private final Records records;
    private final String countsKey;
    private final String index;
    private final String states;
    private final Map<String, Long> unwritten = new ConcurrentHashMap<>();
    private final Set<String> unindexed = ConcurrentHashMap.newKeySet();
    private volatile Figures figures = new Figures(Map.of(), 0, Optional.empty());

    /** The index's first key when it was last read. */
    private @Nullable String first;

    public StoreSummary(Records records, String folder) {
        this.records = records;
        this.countsKey = folder + "counts";
        this.index = folder + "expiry/";
        this.states = folder + SiteStateRepository.FOLDER;
    }

    /** From memory, as of the last {@link #refresh} and this instance's changes since. */
    public Figures figures() {
        return figures;
    }

    void changed(@Nullable SiteState before, @Nullable SiteState after) {
        String was = indexKey(before);
        String is = indexKey(after);
        if (countsOf(before).equals(countsOf(after)) && Objects.equals(was, is)) {
            return;
        }
        countsOf(before).forEach(count -> unwritten.merge(count, -1L, Long::sum));
        countsOf(after).forEach(count -> unwritten.merge(count, 1L, Long::sum));
        if (is != null && !is.equals(was)) {
            try {
                writeIndex(is);
            } catch (StoreException e) {
                unindexed.add(is);
                throw e;
            }
        }
        if (was != null && !was.equals(is)) {
            records.delete(was);
        }
        catchUp(was, is);
    }

    /** Writes the counts of all threads that have waited meanwhile at once. Most changes leave the index's start alone. */
    private synchronized void catchUp(@Nullable String was, @Nullable String is) {
        if (first == null || first.equals(was) || (is != null && is.compareTo(first) < 0)) {
            refresh();
        } else if (!unwritten.isEmpty()) {
            figures = figuresOf(writeCounts(), figures.earliestExpiry());
        }
    }

    private void writeIndex(String key) {
        records.replace(key, null, Fields.builder().build());
        unindexed.remove(key);
    }

    private static List<String> countsOf(@Nullable SiteState state) {
        if (state == null || state.site().isConfigured()) {
            return List.of();
        }
        return state.isPartial()
                ? List.of(state.state().name(), PARTIAL)
                : List.of(state.state().name());
    }

    /** A certificate that no one wants renewed is no alarm. */
    private @Nullable String indexKey(@Nullable SiteState state) {
        if (state == null || state.site().isConfigured() || !state.isPresent()) {
            return null;
        }
        SiteState.Coverage coverage = state.coverage();
        return coverage == null
                ? null
                : index + Times.SORTABLE.format(coverage.expires()) + "_"
                        + StoreKeys.segment(state.site().subject());
    }

    /** Writes what is still unwritten, and reads the figures. */
    public synchronized void refresh() {
        unindexed.forEach(this::writeIndex);
        figures = figuresOf(writeCounts(), earliestExpiry());
    }

    private static Figures figuresOf(Map<String, Long> counts, Optional<Instant> earliestExpiry) {
        Map<State, Long> sites = new EnumMap<>(State.class);
        for (State state : State.values()) {
            sites.put(state, counts.getOrDefault(state.name(), 0L));
        }
        return new Figures(sites, counts.getOrDefault(PARTIAL, 0L), earliestExpiry);
    }

    private Map<String, Long> writeCounts() {
        Map<String, Long> changes = new HashMap<>();
        List.copyOf(unwritten.keySet()).forEach(count -> changes.put(count, unwritten.remove(count)));
        Map<String, Long> counts = new TreeMap<>();
        try {
            records.update(
                    countsKey,
                    fields -> fields.names().stream()
                            .collect(Collectors.toMap(name -> name, name -> Long.valueOf(fields.get(name)))),
                    stored -> {
                        counts.clear();
                        counts.putAll(stored == null ? Map.of() : stored);
                        changes.forEach((count, change) -> counts.merge(count, change, Long::sum));
                        counts.values().removeIf(count -> count == 0);
                        Fields.Builder fields = Fields.builder();
                        counts.forEach(fields::put);
                        return counts.isEmpty() ? null : fields.build();
                    });
        } catch (StoreException e) {
            changes.forEach((count, change) -> unwritten.merge(count, change, Long::sum));
            throw e;
        }
        // Another instance's half of a change may be still to come.
        counts.values().removeIf(count -> count < 0);
        return counts;
    }

    /** An entry that a kill has left behind would raise a false alarm, so the first is checked. */
    private Optional<Instant> earliestExpiry() {
        first = null;
        for (List<String> keys = records.list(index, null, 1); !keys.isEmpty(); keys = records.list(index, null, 1)) {
            String key = keys.get(0);
            int segment = index.length() + Times.SORTABLE_LENGTH + 1;
            Stored<SiteState> state =
                    key.length() <= segment ? null : records.read(states + key.substring(segment), SiteState::parse);
            if (state != null && key.equals(indexKey(state.value()))) {
                first = key;
                return Optional.ofNullable(state.value().coverage()).map(SiteState.Coverage::expires);
            }
            records.delete(key);
        }
        return Optional.empty();
    }
}
