package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.GreenlockEvent;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.status.NameProblem;
import dev.greenlock.internal.lifecycle.status.SiteState;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.store.record.StoreException;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Stores and reports how an attempt at a certificate has ended. */
public final class OrderOutcomes {

    private final CertificateRepository certificates;
    private final RetryTracker retries;
    private final SiteStateRepository states;
    private final WorkerPools workers;
    private final EventReporter reporter;
    private final Clock clock;

    public OrderOutcomes(
            CertificateRepository certificates,
            RetryTracker retries,
            SiteStateRepository states,
            WorkerPools workers,
            EventReporter reporter,
            Clock clock) {
        this.certificates = certificates;
        this.retries = retries;
        this.states = states;
        this.workers = workers;
        this.reporter = reporter;
        this.clock = clock;
    }

    StoredCertificate issued(OrderJob job, NamePlan plan, OrderPlacer.Issued issued) {
        ManagedSite site = job.site();
        StoredCertificate saved = certificates.save(
                site, wasRemoved(job, plan) ? issued.certificate().asRemoved() : issued.certificate(), job.current());
        boolean ours = saved.serial().equals(issued.certificate().serial());
        if (ours) {
            reporter.obtained(saved, job.current() != null);
        }
        try {
            retries.succeeded(site, issued.order().challenge());
            if (ours) {
                warnOfOmitted(site, job.current(), saved);
            }
        } catch (StoreException e) {
            // The certificate is in service, and a store that fails has been reported by saving it.
        }
        return saved;
    }

    /** A site that has a certificate shows its removal in that record. One that has none shows it in its state. */
    private boolean wasRemoved(OrderJob job, NamePlan plan) {
        try {
            return job.current() == null && job.site().isOnDemand() && plan.predatesRemovalIn(states.read(job.site()));
        } catch (StoreException e) {
            return false;
        }
    }

    /** The certificate in service has all the names that can be had. */
    StoredCertificate kept(ManagedSite site, StoredCertificate current, Set<String> failing) {
        StoredCertificate noted = current.omitting(failing);
        if (!noted.equals(current)) {
            certificates.update(site, current.serial(), stored -> stored.omitting(failing));
            certificates.refresh(site);
            warnOfOmitted(site, current, noted);
        }
        return noted;
    }

    /** Once for each name, however often it is tried again. */
    private void warnOfOmitted(ManagedSite site, @Nullable StoredCertificate before, StoredCertificate after) {
        List<String> fresh = after.omitted().stream()
                .filter(name -> before == null || !before.omitted().contains(name))
                .toList();
        if (!fresh.isEmpty()) {
            SiteState state = states.read(site);
            NameProblem problem = state == null ? null : state.problems().get(fresh.get(0));
            String message = site.subject() + ": the certificate leaves out " + String.join(", ", after.omitted())
                    + (problem == null ? "." : ": " + problem.reason()) + " A name joins it once it can be validated.";
            reporter.warn(message, new GreenlockEvent.NamesOmitted(site.subject(), after.omitted(), message));
        }
    }

    GreenlockException failed(OrderJob job, RetryState state, IssuanceFailedException failed) {
        if (workers.isClosed() || !failed.contacted()) {
            return new OrderDeferredException(
                    withEarlierCause(failed, state),
                    Times.max(failed.notBefore(), clock.instant()),
                    failed.isRateLimited());
        }
        job.requireLease().run();
        return retries.failedAtCa(job.site(), job.current(), state, failed);
    }

    /** "Held back" alone would hide what needs fixing. */
    private static String withEarlierCause(IssuanceFailedException failed, RetryState state) {
        RetryState.Failure last = state.failure();
        return last == null || last.reason().contains(failed.getMessage())
                ? failed.getMessage()
                : failed.getMessage() + " The last failure was: " + last.reason();
    }
}
