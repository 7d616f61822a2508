package dev.greenlock.internal.lifecycle.renewal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertificateInfo;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.ApprovalService;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.record.StoreKeys;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Finds out, just before an order, whether a site is still wanted and with which settings. */
public final class RenewalApproval {

    private final ApprovalService approvals;
    private final SiteFinder finder;
    private final WorkerPools workers;

    public RenewalApproval(ApprovalService approvals, SiteFinder finder, WorkerPools workers) {
        this.approvals = approvals;
        this.finder = finder;
        this.workers = workers;
    }

    /** Empty if the site is denied or removed. */
    CompletableFuture<Optional<ManagedSite>> confirm(
            ManagedSite site, @Nullable StoredCertificate current, Trigger trigger) {
        if (site.origin() == Origin.ADDED && (current != null || trigger != Trigger.ADD)) {
            // Another instance may have changed or removed the site since our last check, and we would undo that.
            return workers.call(
                    workers.checks,
                    () -> Optional.ofNullable(finder.current(StoreKeys.segment(site.subject())))
                            .filter(stored -> stored.origin() == Origin.ADDED));
        }
        String name = site.approvedName();
        if (trigger.isApproved() || name == null) {
            return completedFuture(Optional.of(site));
        }
        CertificateInfo certificate = current == null ? null : current.info();
        String subject = site.subject();
        boolean alias = !name.equals(subject)
                && !Names.isWildcard(subject)
                && site.config().names().contains(name);
        // The name that happened to be visited may be gone while its site lives on.
        return approvals
                .forRenewal(name, certificate)
                .thenCompose(answer -> answer.isEmpty() && alias
                        ? approvals.forRenewal(subject, certificate)
                        : completedFuture(answer));
    }
}
