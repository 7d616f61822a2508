package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.ChallengeType;
import dev.greenlock.DomainStatus.State;
import dev.greenlock.internal.acme.problem.NameFailure;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.lifecycle.status.NameDns;
import dev.greenlock.internal.lifecycle.status.NameDns.Pointing;
import dev.greenlock.internal.lifecycle.status.NameProblem;
import dev.greenlock.internal.lifecycle.status.SiteState;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Remembers which of a site's names fail, and says before an order which of them are worth another validation. */
public final class NameReview {

    /** A name whose addresses keep changing must not spend a validation each time. */
    private static final int MOST_EARLY_RETRIES = 3;

    private static final Duration BETWEEN_VISITS = Duration.ofSeconds(20);
    private static final Set<String> OTHER_SERVER_ANSWERED = Set.of("unauthorized", "incorrectResponse", "tls");

    private final SiteStateRepository states;
    private final NameLookup lookup;
    private final Instance instance;
    private final Clock clock;

    public NameReview(SiteStateRepository states, NameLookup lookup, Instance instance, Clock clock) {
        this.states = states;
        this.lookup = lookup;
        this.instance = instance;
        this.clock = clock;
    }

    /** Takes no lease, and asks nothing of the CA. */
    NamePlan plan(ManagedSite site, @Nullable StoredCertificate current, Trigger trigger) {
        SiteState stored = states.read(site);
        if (stored == null) {
            return NamePlan.ALL;
        }
        SiteState state = stored.withCertificate(current);
        Instant now = clock.instant();
        Map<String, NameProblem> held = new TreeMap<>();
        Map<String, NameProblem> noted = new HashMap<>();
        Set<String> delegated = new HashSet<>();
        boolean dnsChanged = false;
        for (String name : site.config().names()) {
            NameProblem last = state.problems().get(name);
            if (last != null && last.away() && !last.dns().isNotOurs() && isVisited(site, name, trigger)) {
                // Only the CA's word had it gone, and a proxy of ours may have misled the CA.
                last = last.visited(now);
                noted.put(name, last);
            }
            if (last != null && !isCheckDue(state, last, trigger, now)) {
                held.put(name, last);
                continue;
            }
            boolean examined =
                    last != null || (state.announced() && site.namesToOrder().contains(name));
            NameDns dns = examined ? lookup.of(name) : NameDns.UNKNOWN;
            if (examined ? dns.delegated() : lookup.isDelegated(name)) {
                delegated.add(name);
            }
            NameProblem obstacle = obstacle(state, name, last, dns, trigger, now);
            if (obstacle == null && last != null && isChanged(last, dns, trigger)) {
                noted.put(name, last.ready(now, dns));
                dnsChanged = true;
            } else if (obstacle != null || (last != null && !isOrderDue(state, last, trigger, now))) {
                NameProblem problem = obstacle != null
                        ? obstacle
                        : Objects.requireNonNull(last).checked(now, dns);
                noted.put(name, problem);
                held.put(name, problem);
            }
        }
        SiteState result = noted.isEmpty() ? state : states.update(site, current, each -> each.withProblems(noted));
        return new NamePlan(
                result, held, delegated, dnsChanged, result.nextCheck(now, now).orElse(now.plus(BETWEEN_VISITS)));
    }

    /** The plan without the names that another instance has tried since it was made. */
    NamePlan revised(ManagedSite site, NamePlan plan) {
        SiteState state = states.read(site);
        if (state == null) {
            return plan;
        }
        Map<String, NameProblem> held = new TreeMap<>(plan.held());
        state.problems().forEach((name, problem) -> {
            if (problem.failures() > plan.failuresOf(name)) {
                held.put(name, problem);
            }
        });
        Instant now = clock.instant();
        return new NamePlan(
                plan.basis(),
                held,
                plan.delegated(),
                plan.dnsChanged(),
                state.nextCheck(now, now).orElse(now.plus(BETWEEN_VISITS)));
    }

    private static boolean isVisited(ManagedSite site, String name, Trigger trigger) {
        return trigger.isVisit() && (!site.isOnDemand() || name.equals(site.approvedName()));
    }

    private boolean isCheckDue(SiteState state, NameProblem last, Trigger trigger, Instant now) {
        return trigger.skipsBackoff()
                || isRestart(state, last, trigger)
                || !now.isBefore(state.checkAt(last, now))
                || (trigger.isVisit() && now.isAfter(last.checkedAt().plus(BETWEEN_VISITS)));
    }

    private boolean isOrderDue(SiteState state, NameProblem last, Trigger trigger, Instant now) {
        boolean wanted = state.presence() != SiteState.Presence.MOVED_AWAY || trigger.isVisit();
        return trigger.skipsBackoff()
                || (wanted
                        && (!now.isBefore(last.orderAt())
                                || Times.isAhead(last.checkedAt(), now)
                                || isRestart(state, last, trigger)));
    }

    /** It may have come with a fix. Tenants are too many to try them all at each deployment. */
    private boolean isRestart(SiteState state, NameProblem last, Trigger trigger) {
        return last.checkedAt().isBefore(instance.startedAt()) && (!state.site().isOnDemand() || trigger.isVisit());
    }

    private static boolean isChanged(NameProblem last, NameDns dns, Trigger trigger) {
        if (last.failures() == 0) {
            // So far only our own check has held it back.
            return last.away() && (dns.pointing() != Pointing.UNKNOWN || trigger.isVisit());
        }
        return dns.isNewSince(last.dns())
                && (last.earlyRetries() < MOST_EARLY_RETRIES
                        || (dns.pointing() == Pointing.HERE && last.earlyRetries() < 2 * MOST_EARLY_RETRIES));
    }

    /** What DNS alone says against an order; null if nothing. */
    private @Nullable NameProblem obstacle(
            SiteState state, String name, @Nullable NameProblem last, NameDns dns, Trigger trigger, Instant now) {
        // Our view of DNS may not be the CA's, so it never holds a renewal back.
        if (state.covers(name)
                || dns.delegated()
                || state.site().config().challenges().contains(ChallengeType.DNS_01)) {
            return null;
        }
        boolean insisted =
                state.site().isConfigured() || trigger.skipsBackoff() || isVisited(state.site(), name, trigger);
        if (dns.pointing() == Pointing.NOWHERE && (lookup.isPreflight() || !insisted)) {
            return problem(
                    last,
                    State.WAITING_FOR_DNS,
                    "held back: There is no A or AAAA record for " + name + ". Add one that points at this server.",
                    "",
                    true,
                    dns,
                    now,
                    null);
        }
        // Other addresses may be a CDN's that passes requests on. So a visit, a person or the CA has the last word.
        boolean untried = last == null || last.failures() == 0;
        return dns.pointing() == Pointing.ELSEWHERE && untried && !insisted
                ? problem(
                        last,
                        State.POINTS_ELSEWHERE,
                        "held back: " + name + " points at " + String.join(", ", dns.addresses())
                                + ", and not at greenlock.on-demand.dns-target. Have its owner change that.",
                        "",
                        true,
                        dns,
                        now,
                        null)
                : null;
    }

    /**
     * Notes the names that an attempt has failed on.
     *
     * @param byCa false if our own checks held them back, which has cost nothing
     */
    void failed(
            ManagedSite site, @Nullable StoredCertificate current, Map<String, NameFailure> failures, boolean byCa) {
        Map<String, NameDns> found = new HashMap<>();
        failures.keySet().forEach(name -> found.put(name, lookup.of(name)));
        Instant now = clock.instant();
        states.update(site, current, state -> {
            Map<String, NameProblem> problems = new HashMap<>();
            failures.forEach((name, failure) -> {
                NameProblem last = state.problems().get(name);
                Instant orderAt =
                        byCa ? now.plus(Backoff.REFUSAL.after(last == null ? 0 : last.failures(), current)) : null;
                problems.put(name, classify(last, failure, found.getOrDefault(name, NameDns.UNKNOWN), now, orderAt));
            });
            return state.withProblems(problems);
        });
    }

    boolean isKnown(ManagedSite site) {
        return states.read(site) != null;
    }

    private static NameProblem classify(
            @Nullable NameProblem last, NameFailure failure, NameDns dns, Instant now, @Nullable Instant orderAt) {
        String type = failure.type();
        boolean unreached = type.equals("connection") || OTHER_SERVER_ANSWERED.contains(type);
        State state = type.equals("caa")
                ? State.BLOCKED_BY_CAA
                : type.equals("dns")
                        ? State.WAITING_FOR_DNS
                        : unreached && dns.pointing() != Pointing.HERE ? State.POINTS_ELSEWHERE : State.ORDERING;
        // A connection that fails may be our own firewall's doing, and that must never pass for customers leaving.
        boolean away = (state == State.WAITING_FOR_DNS && dns.pointing() != Pointing.HERE)
                || (state == State.POINTS_ELSEWHERE
                        && (dns.pointing() == Pointing.ELSEWHERE || !type.equals("connection")));
        return problem(last, state, failure.message(), failure.detail(), away, dns, now, orderAt);
    }

    /** @param orderAt null if the CA was not asked */
    private static NameProblem problem(
            @Nullable NameProblem last,
            State state,
            String reason,
            String detail,
            boolean away,
            NameDns dns,
            Instant now,
            @Nullable Instant orderAt) {
        if (last == null) {
            return new NameProblem(
                    state,
                    reason,
                    detail,
                    away,
                    now,
                    now,
                    orderAt == null ? now : orderAt,
                    orderAt == null ? 0 : 1,
                    0,
                    dns);
        }
        return new NameProblem(
                state,
                reason,
                detail,
                away,
                last.away() == away ? Times.min(last.since(), now) : now,
                now,
                orderAt == null ? last.orderAt() : orderAt,
                last.failures() + (orderAt == null ? 0 : 1),
                last.earlyRetries(),
                dns);
    }
}
