package dev.greenlock.internal.lifecycle;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertificateInfo;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.record.StoreKeys;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Finds out, just before an order, whether a site is still wanted and with which settings. */
final class RenewalApproval {

    private final WorkerPools workers;
    private final ApprovalService approvals;
    private final SiteStatusReader catalog;

    RenewalApproval(WorkerPools workers, ApprovalService approvals, SiteStatusReader catalog) {
        this.workers = workers;
        this.approvals = approvals;
        this.catalog = catalog;
    }

    /**
     * Empty if the site is denied or removed.
     *
     * @param approved whether the approver has just given this target
     */
    CompletableFuture<Optional<ManagedSite>> to(
            ManagedSite site, @Nullable StoredCertificate current, boolean approved) {
        if (site.origin() == Origin.ADDED && current != null) {
            // Another instance may have changed the site since our last check, and we would undo its order.
            return workers.call(
                    workers.checks,
                    () -> Optional.ofNullable(catalog.current(StoreKeys.segment(site.subject())))
                            .filter(stored -> stored.origin() == Origin.ADDED));
        }
        String name = site.approvedName();
        if (approved || name == null) {
            return completedFuture(Optional.of(site));
        }
        CertificateInfo certificate = current == null ? null : current.info();
        String subject = site.subject();
        boolean alias = !name.equals(subject)
                && !Names.isWildcard(subject)
                && site.config().names().contains(name);
        // The name that happened to be visited may be gone while its site lives on.
        return approvals
                .again(name, certificate)
                .thenCompose(answer ->
                        answer.isEmpty() && alias ? approvals.again(subject, certificate) : completedFuture(answer));
    }
}
