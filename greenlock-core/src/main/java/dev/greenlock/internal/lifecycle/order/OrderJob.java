package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Trigger;
import org.jspecify.annotations.Nullable;

/**
 * What one holder of a site's lease is to obtain.
 *
 * @param workedBefore the challenge type to try first, if it is not the preferred one
 * @param requireLease throws if another instance has taken over
 */
record OrderJob(
        ManagedSite site,
        @Nullable StoredCertificate current,
        @Nullable ChallengeType workedBefore,
        Trigger trigger,
        Runnable requireLease) {

    @Nullable
    String email() {
        return site.config().email().orElse(null);
    }
}
