package dev.greenlock;

import dev.greenlock.internal.name.Names;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Selects sites for {@link Greenlock#renew}. Of those selected, the ones that are due are renewed. Immutable. */
public final class RenewalQuery {

    private final List<String> names;
    private final @Nullable Instant dueBefore;
    private final boolean forced;

    private RenewalQuery(List<String> names, @Nullable Instant dueBefore, boolean forced) {
        this.names = names;
        this.dueBefore = dueBefore;
        this.forced = forced;
    }

    /** Every site whose certificate this library obtains. */
    public static RenewalQuery all() {
        return new RenewalQuery(List.of(), null, false);
    }

    /** The sites that have any of these names. Throws {@link IllegalArgumentException} for an invalid one or none. */
    public static RenewalQuery of(String... names) {
        return new RenewalQuery(Names.normalizeAll(List.of(names)), null, false);
    }

    /** This query, counting as due whatever would be renewed before the given time. */
    public RenewalQuery dueBefore(Instant time) {
        return new RenewalQuery(names, time, forced);
    }

    /** This query, renewing whether due or not. Each forced renewal counts toward the CA's limit on duplicates. */
    public RenewalQuery forced() {
        return new RenewalQuery(names, dueBefore, true);
    }

    /** The names selected; empty for all. */
    public List<String> names() {
        return names;
    }

    /** The time given to {@link #dueBefore(Instant)}. */
    public Optional<Instant> cutoff() {
        return Optional.ofNullable(dueBefore);
    }

    /** Whether sites that are not due are renewed too. */
    public boolean isForced() {
        return forced;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RenewalQuery that
                && names.equals(that.names)
                && cutoff().equals(that.cutoff())
                && forced == that.forced;
    }

    @Override
    public int hashCode() {
        return Objects.hash(names, dueBefore, forced);
    }

    @Override
    public String toString() {
        return (names.isEmpty() ? "all sites" : String.join(", ", names))
                + (dueBefore == null ? "" : " due before " + dueBefore)
                + (forced ? " (forced)" : "");
    }
}
