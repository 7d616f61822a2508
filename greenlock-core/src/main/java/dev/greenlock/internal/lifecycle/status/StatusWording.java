package dev.greenlock.internal.lifecycle.status;

import dev.greenlock.DomainStatus;
import dev.greenlock.DomainStatus.DnsRecord;
import dev.greenlock.DomainStatus.State;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.name.Names;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Puts a name's state into words for its owner. They name no other site, no setting and no path. */
public final class StatusWording {

    private record Status(
            String name,
            State state,
            String finding,
            Optional<String> action,
            List<DnsRecord> records,
            Optional<Instant> nextAttempt,
            Optional<Instant> validUntil)
            implements DomainStatus {}

    /** What a problem means to the name's owner. */
    private record Advice(String finding, @Nullable String action, List<DnsRecord> records) {}

    private final LifecycleSettings.Domains settings;
    private final Clock clock;

    public StatusWording(LifecycleSettings.Domains settings, Clock clock) {
        this.settings = settings;
        this.clock = clock;
    }

    public DomainStatus unknown(String name) {
        return plain(name, State.UNKNOWN, "No certificate has been requested for " + name + ".", null);
    }

    public DomainStatus removed(String name) {
        return plain(name, State.REMOVED, name + " has been removed.", null);
    }

    public DomainStatus active(String name, Instant until) {
        return plain(name, State.ACTIVE, name + " has a certificate.", until);
    }

    private static DomainStatus plain(String name, State state, String finding, @Nullable Instant until) {
        return new Status(
                name, state, finding, Optional.empty(), List.of(), Optional.empty(), Optional.ofNullable(until));
    }

    public DomainStatus of(SiteState site, String name) {
        State state = site.stateOf(name);
        SiteState.Coverage coverage = site.covers(name) ? site.coverage() : null;
        if (state == State.REMOVED) {
            return removed(name);
        }
        if (state == State.ACTIVE && coverage != null) {
            return active(name, coverage.expires());
        }
        NameProblem problem = site.problemOf(name);
        SiteState.Failure failure = site.failure();
        Advice advice = problem == null ? null : advise(name, problem);
        String finding = switch (state) {
            case RENEWAL_FAILING ->
                "The certificate of " + name + " could not be renewed yet."
                        + (advice == null ? "" : " " + advice.finding());
            case RATE_LIMITED ->
                "The certificate authority limits how many certificates it issues. " + name + " waits for its turn.";
            default ->
                advice != null
                        ? advice.finding()
                        : failure == null
                                ? "A certificate for " + name + " is being requested."
                                : "The certificate for " + name + " is delayed, and will be requested again.";
        };
        boolean awaitsVisit = site.site().isOnDemand() && !site.announced() && site.coverage() == null;
        Instant next = advice != null && problem != null
                ? site.shownCheckAt(problem, clock.instant())
                : failure == null ? null : failure.retryAt();
        return new Status(
                name,
                state,
                finding,
                Optional.ofNullable(advice == null ? null : advice.action()),
                advice == null ? List.of() : advice.records(),
                Optional.ofNullable(awaitsVisit ? null : next),
                Optional.ofNullable(coverage).map(SiteState.Coverage::expires));
    }

    /** Null if the owner can do nothing about it. */
    private @Nullable Advice advise(String name, NameProblem problem) {
        String said = problem.detail().isEmpty()
                ? ""
                : " " + problem.detail().replaceFirst("^the CA", "The certificate authority");
        return switch (problem.state()) {
            case WAITING_FOR_DNS -> point(name, "No address was found for " + name + "." + said);
            case POINTS_ELSEWHERE ->
                point(
                        name,
                        (problem.dns().addresses().isEmpty()
                                        ? name
                                        : name + " points at "
                                                + String.join(
                                                        ", ", problem.dns().addresses()) + ", and")
                                + " does not reach this service." + said);
            case BLOCKED_BY_CAA ->
                new Advice(
                        "A CAA record of " + name
                                + ", or of a domain above it, does not allow our certificate authority.",
                        "Add a CAA record that allows it, or remove those that do not.",
                        problem.detail().isEmpty()
                                ? List.of()
                                : List.of(new DnsRecord(
                                        Names.withoutWildcard(name),
                                        "CAA",
                                        "0 " + (Names.isWildcard(name) ? "issuewild" : "issue") + " \""
                                                + problem.detail() + "\"")));
            default -> null;
        };
    }

    private Advice point(String name, String finding) {
        String target = settings.dnsTarget();
        String zone = settings.delegationZone();
        List<DnsRecord> records = new ArrayList<>();
        String action = "Point " + name + " at this service.";
        if (target != null) {
            records.add(new DnsRecord(name, "CNAME", target));
            action = "Create a CNAME record that points " + name + " at " + target
                    + " (for a bare domain, an ALIAS or ANAME record).";
        }
        if (zone != null) {
            records.add(new DnsRecord("_acme-challenge." + name, "CNAME", name + "." + zone));
            action +=
                    " To have the certificate before you move, first create a CNAME record that points _acme-challenge."
                            + name + " at " + name + "." + zone + ".";
        }
        return new Advice(finding, action, List.copyOf(records));
    }
}
