package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.internal.lifecycle.status.NameProblem;
import dev.greenlock.internal.lifecycle.status.SiteState;
import java.time.Instant;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What an attempt is to do about each of its site's names.
 *
 * @param basis the state that it was made from; null if none was stored
 * @param held the names that are known to fail, and are not tried this time
 * @param delegated the names that are validated through their {@code _acme-challenge} alias
 * @param dnsChanged whether a name is tried early, since its DNS has changed
 */
record NamePlan(
        @Nullable SiteState basis,
        Map<String, NameProblem> held,
        Set<String> delegated,
        boolean dnsChanged,
        Instant nextCheck) {

    static final NamePlan ALL = new NamePlan(null, Map.of(), Set.of(), false, Instant.MAX);

    int failuresOf(String name) {
        NameProblem problem = basis == null ? null : basis.problems().get(name);
        return problem == null ? 0 : problem.failures();
    }

    /** Whether the site has been removed since. */
    boolean predatesRemovalIn(@Nullable SiteState latest) {
        Instant removedAt = latest == null ? null : latest.removedAt();
        return removedAt != null && (basis == null || !removedAt.equals(basis.removedAt()));
    }
}
