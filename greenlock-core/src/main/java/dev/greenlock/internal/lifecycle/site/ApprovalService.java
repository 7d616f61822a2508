package dev.greenlock.internal.lifecycle.site;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.greenlock.Approval;
import dev.greenlock.ApprovalRequest;
import dev.greenlock.CertificateInfo;
import dev.greenlock.DomainApprover;
import dev.greenlock.GreenlockException;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import java.time.Clock;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import org.jspecify.annotations.Nullable;

/** Puts names to the application's approver, with a time limit, and remembers its denials for a while. */
public final class ApprovalService {

    private final DomainApprover approver;
    private final SiteRegistry sites;
    private final SiteRules rules;
    private final DenialLog denials;
    private final LifecycleSettings.OnDemand limits;
    private final WorkerPools workers;
    private final EventReporter reporter;
    private final Clock clock;
    private final Cache<String, Long> deniedAt;

    public ApprovalService(
            DomainApprover approver,
            SiteRegistry sites,
            SiteRules rules,
            DenialLog denials,
            LifecycleSettings.OnDemand limits,
            WorkerPools workers,
            EventReporter reporter,
            Clock clock) {
        this.approver = approver;
        this.sites = sites;
        this.rules = rules;
        this.denials = denials;
        this.limits = limits;
        this.workers = workers;
        this.reporter = reporter;
        this.clock = clock;
        this.deniedAt = Caffeine.newBuilder()
                .maximumSize(limits.maxDenials())
                .executor(Runnable::run)
                .build();
    }

    /** Empty for a denial; failed where the approver gave no usable answer. */
    public CompletableFuture<Optional<ManagedSite>> forVisitor(String name) {
        if (wasDenied(name)) {
            reporter.countDenial();
            return CompletableFuture.completedFuture(Optional.empty());
        }
        return ask(ApprovalRequest.of(name), workers.visitorApprovals);
    }

    public boolean wasDenied(String name) {
        Long denied = deniedAt.getIfPresent(name);
        long age = denied == null ? -1 : clock.millis() - denied;
        return age >= 0 && age < limits.rememberDenial().toMillis();
    }

    /** As {@link #forVisitor}, but always asks. */
    public CompletableFuture<Optional<ManagedSite>> forRenewal(String name, @Nullable CertificateInfo current) {
        return ask(
                current == null ? ApprovalRequest.of(name) : ApprovalRequest.of(name, current),
                workers.renewalApprovals);
    }

    private CompletableFuture<Optional<ManagedSite>> ask(ApprovalRequest request, ExecutorService pool) {
        return workers.call(pool, limits.approverTimeout(), () -> approver.approve(request))
                .handle((approval, error) -> {
                    if (error != null || approval == null) {
                        throw undecided(error);
                    }
                    return decide(request, approval);
                });
    }

    private GreenlockException undecided(@Nullable Throwable error) {
        String what = error == null
                ? "returned null. Return Approval.allow() or Approval.deny()."
                : error instanceof WorkerPools.TimedOutException
                        ? "took longer than " + limits.approverTimeout().toMillis()
                                + " ms. Make it faster, or raise greenlock.on-demand.approver-timeout."
                        : "failed with " + Printable.line(error.toString()) + ".";
        return new ApproverFailedException(what, error);
    }

    private Optional<ManagedSite> decide(ApprovalRequest request, Approval approval) {
        String name = request.serverName();
        if (!approval.isAllowed()) {
            deniedAt.put(name, clock.millis());
            denials.denied(name);
            reporter.countDenial();
            reporter.denied(name, request.current().isPresent());
            return Optional.empty();
        }
        deniedAt.invalidate(name);
        denials.allowed(name);
        Site site = approval.site().orElseGet(() -> Site.of(name));
        if (!Names.covers(site.names(), name)) {
            throw new GreenlockException("the DomainApprover allowed the site " + site
                    + ", which does not cover this name. Add request.serverName() to the site.");
        }
        ManagedSite owner = sites.listing(site.subject());
        if (owner != null && owner.subject().equals(site.subject())) {
            throw new GreenlockException("the DomainApprover's site begins with " + site.subject()
                    + ", as another site does. Put request.serverName() first.");
        }
        return Optional.of(rules.checked(site, Origin.ON_DEMAND, name));
    }
}
