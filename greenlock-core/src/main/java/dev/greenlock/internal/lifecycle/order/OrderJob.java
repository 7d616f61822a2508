package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Trigger;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What one holder of a site's lease is to obtain.
 *
 * @param workedBefore the challenge type to try first, if it is not the preferred one
 * @param delegated the names that are validated through their {@code _acme-challenge} alias
 * @param requireLease throws if another instance has taken over
 */
record OrderJob(
        ManagedSite site,
        @Nullable StoredCertificate current,
        @Nullable ChallengeType workedBefore,
        Trigger trigger,
        Set<String> delegated,
        Runnable requireLease) {

    OrderJob without(Set<String> names) {
        return new OrderJob(site.without(names), current, workedBefore, trigger, delegated, requireLease);
    }

    OrderJob undelegated() {
        return new OrderJob(site, current, workedBefore, trigger, Set.of(), requireLease);
    }

    @Nullable
    String email() {
        return site.config().email().orElse(null);
    }
}
