package dev.greenlock.internal.lifecycle;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertificateInfo;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.StoreKeys;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Finds out, just before an order, whether a site is still wanted and with which settings. */
final class Consent {

    private final Workers workers;
    private final Approvals approvals;
    private final Catalog catalog;

    Consent(Workers workers, Approvals approvals, Catalog catalog) {
        this.workers = workers;
        this.approvals = approvals;
        this.catalog = catalog;
    }

    /**
     * Empty if the site is denied or removed.
     *
     * @param approved whether the approver has just given this target
     */
    CompletableFuture<Optional<Target>> to(Target target, @Nullable StoredCertificate current, boolean approved) {
        if (target.origin() == Origin.ADDED && current != null) {
            // Another instance may have changed the site since our last check, and we would undo its order.
            return workers.call(
                    workers.upkeep,
                    () -> Optional.ofNullable(catalog.current(StoreKeys.segment(target.subject())))
                            .filter(stored -> stored.origin() == Origin.ADDED));
        }
        String name = target.approvedName();
        if (approved || name == null) {
            return completedFuture(Optional.of(target));
        }
        CertificateInfo certificate = current == null ? null : current.info();
        String subject = target.subject();
        boolean alias = !name.equals(subject)
                && !Names.isWildcard(subject)
                && target.site().names().contains(name);
        // The name that happened to be visited may be gone while its site lives on.
        return approvals
                .again(name, certificate)
                .thenCompose(answer ->
                        answer.isEmpty() && alias ? approvals.again(subject, certificate) : completedFuture(answer));
    }
}
