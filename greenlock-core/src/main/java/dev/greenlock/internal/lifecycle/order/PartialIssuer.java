package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.internal.acme.RenewalWindow;
import dev.greenlock.internal.acme.problem.NameFailure;
import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.name.Names;
import java.time.Clock;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Obtains a certificate for the names that validate, so that one bad name does not take the others down. */
public final class PartialIssuer {

    /** From then on a renewal goes ahead without the names that fail. Alerts begin a little later. */
    private static final double AT_RISK = 0.8;

    /** What to do, given the names that fail. */
    enum Course {
        /** Nothing can be ordered. */
        WAIT,
        /** The certificate in service has all the other names. */
        KEEP,
        ORDER
    }

    /** @param issued null if the certificate in service is kept */
    record Result(OrderPlacer.@Nullable Issued issued, Set<String> omitted) {}

    private final AcmeIssuer issuer;
    private final NameReview review;
    private final RenewalPolicy policy;
    private final AriCache ariCache;
    private final boolean enabled;
    private final Clock clock;

    public PartialIssuer(
            AcmeIssuer issuer,
            NameReview review,
            RenewalPolicy policy,
            AriCache ariCache,
            boolean enabled,
            Clock clock) {
        this.issuer = issuer;
        this.review = review;
        this.policy = policy;
        this.ariCache = ariCache;
        this.enabled = enabled;
        this.clock = clock;
    }

    Result issue(OrderJob job, NamePlan plan) {
        ManagedSite site = job.site();
        Set<String> omitted = new HashSet<>(plan.held().keySet());
        if (course(site, job.current(), job.trigger(), omitted) != Course.ORDER) {
            // Only a stored order has brought us here.
            omitted.clear();
        }
        while (true) {
            try {
                return new Result(issuer.issue(job.without(omitted)), omitted);
            } catch (IssuanceFailedException failed) {
                Map<String, NameFailure> failures = failed.nameFailures();
                if (!omitted.addAll(failures.keySet())) {
                    throw failed;
                }
                job.requireLease().run();
                Course course = course(site, job.current(), job.trigger(), omitted);
                // A flood of names that never reach the CA leaves nothing in the store.
                if (course != Course.WAIT || failed.contacted() || !site.isOnDemand() || review.isKnown(site)) {
                    review.failed(site, job.current(), failures, failed.namesFailedAtCa());
                }
                if (course == Course.WAIT) {
                    throw failed;
                }
                if (course == Course.KEEP) {
                    return new Result(null, omitted);
                }
            }
        }
    }

    Course course(ManagedSite site, @Nullable StoredCertificate current, Trigger trigger, Set<String> failing) {
        List<String> rest = site.without(failing).namesToOrder();
        if (failing.isEmpty()) {
            return Course.ORDER;
        }
        if (rest.isEmpty() || !enabled) {
            return Course.WAIT;
        }
        if (current == null) {
            return Course.ORDER;
        }
        if (trigger != Trigger.MANUAL
                && rest.stream().allMatch(name -> Names.covers(current.names(), name))
                && !policy.isDue(site, current.omitting(failing))) {
            return Course.KEEP;
        }
        boolean losesAName = failing.stream().anyMatch(name -> Names.covers(current.names(), name));
        return !losesAName || isAtRisk(current) ? Course.ORDER : Course.WAIT;
    }

    private boolean isAtRisk(StoredCertificate current) {
        Instant now = clock.instant();
        Lifetime life = Lifetime.of(current, now);
        RenewalWindow window = ariCache.cached(current).window();
        boolean aboutToBeRevoked = window != null && window.end().isBefore(Times.min(now, life.at(0.4)));
        return current.revoked() || aboutToBeRevoked || now.isAfter(life.at(AT_RISK));
    }
}
