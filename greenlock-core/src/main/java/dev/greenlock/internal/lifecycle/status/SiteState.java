package dev.greenlock.internal.lifecycle.status;

import dev.greenlock.DomainStatus.State;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.record.Fields;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where one site stands.
 *
 * @param removedAt null unless it is removed
 * @param announced whether its first certificate is tried for with no visitor
 * @param failure the last attempt, if it failed while a certificate was missing or due
 */
public record SiteState(
        ManagedSite site,
        Presence presence,
        @Nullable Instant removedAt,
        boolean announced,
        @Nullable Coverage coverage,
        Map<String, NameProblem> problems,
        @Nullable Failure failure) {

    private static final Duration LONGEST_WAIT = Duration.ofHours(4);

    /** Whether its names lead here. That is not asked of a site which is removed. */
    public enum Presence {
        PRESENT,
        MOVED_AWAY
    }

    /** Its certificate. */
    public record Coverage(String serial, List<String> names, Instant expires) {}

    /** @param since when the failures began that no name is to blame for */
    public record Failure(Instant since, Instant retryAt, boolean rateLimited) {

        /** Were all announced names to come back for each new token of a budget, they would crowd the renewals out. */
        public Failure backedOff(Instant now) {
            Duration wait = Times.min(
                    LONGEST_WAIT, Duration.between(since, now).dividedBy(4).plusSeconds(60));
            Instant time = now.plusMillis(
                    (long) (wait.toMillis() * ThreadLocalRandom.current().nextDouble(0.5, 1)));
            return new Failure(since, Times.max(retryAt, time), rateLimited);
        }
    }

    public static SiteState of(ManagedSite site) {
        return new SiteState(site, Presence.PRESENT, null, false, null, Map.of(), null);
    }

    static SiteState parse(Fields fields) {
        List<String> names = fields.words("names");
        Map<String, NameProblem> problems = new HashMap<>();
        for (int i = 0; i < names.size(); i++) {
            if (fields.find(i + ".state") != null) {
                problems.put(names.get(i), NameProblem.parse(fields, i + "."));
            }
        }
        String serial = fields.find("serial");
        Instant retryAt = fields.findInstant("retry");
        return new SiteState(
                new ManagedSite(
                        Site.builder(names).store(fields.find("store")).build(),
                        SiteStatus.Origin.valueOf(fields.get("origin")),
                        fields.find("approved-name")),
                fields.get("presence").equals(Presence.MOVED_AWAY.name()) ? Presence.MOVED_AWAY : Presence.PRESENT,
                fields.findInstant("removed"),
                fields.find("announced") != null,
                serial == null ? null : new Coverage(serial, fields.words("covered"), fields.instant("expires")),
                problems,
                retryAt == null
                        ? null
                        : new Failure(fields.instant("failing"), retryAt, fields.find("rate-limited") != null));
    }

    Fields toFields() {
        Fields.Builder fields = Fields.builder()
                .put("names", String.join(" ", names()))
                .put("origin", site.origin().name())
                .put("store", site.config().store().orElse(null))
                .put("approved-name", announced ? site.approvedName() : null)
                .put("presence", presence.name())
                .put("removed", removedAt)
                .put("announced", announced ? true : null);
        if (coverage != null) {
            fields.put("serial", coverage.serial())
                    .put("covered", String.join(" ", coverage.names()))
                    .put("expires", coverage.expires());
        }
        if (failure != null) {
            fields.put("failing", failure.since())
                    .put("retry", failure.retryAt())
                    .put("rate-limited", failure.rateLimited() ? true : null);
        }
        for (int i = 0; i < names().size(); i++) {
            NameProblem problem = problems.get(names().get(i));
            if (problem != null) {
                problem.addTo(fields, i + ".");
            }
        }
        return fields.build();
    }

    public List<String> names() {
        return site.config().names();
    }

    /** A name that the site has lost takes its problem with it. */
    public SiteState withSite(ManagedSite now) {
        Map<String, NameProblem> left = new HashMap<>(problems);
        left.keySet().retainAll(now.config().names());
        return new SiteState(now, presence, removedAt, announced, coverage, left, failure);
    }

    /** A new certificate ends the problems of the names that it has. */
    public SiteState withCertificate(@Nullable StoredCertificate certificate) {
        if (certificate == null || (coverage != null && coverage.serial().equals(certificate.serial()))) {
            return this;
        }
        Map<String, NameProblem> left = new HashMap<>(problems);
        left.keySet().removeIf(name -> Names.covers(certificate.names(), name));
        return new SiteState(
                site,
                Presence.PRESENT,
                removedAt,
                false,
                new Coverage(
                        certificate.serial(),
                        certificate.names(),
                        certificate.info().notAfter()),
                left,
                null);
    }

    public SiteState withProblems(Map<String, NameProblem> changed) {
        Map<String, NameProblem> all = new HashMap<>(problems);
        all.putAll(changed);
        return new SiteState(site, presence, removedAt, announced, coverage, all, failure);
    }

    public SiteState withFailure(@Nullable Failure last) {
        return new SiteState(site, presence, removedAt, announced, coverage, problems, last);
    }

    public SiteState withPresence(Presence now) {
        return new SiteState(site, now, null, announced && now == Presence.PRESENT, coverage, problems, failure);
    }

    public SiteState asRemoved(Instant now) {
        return new SiteState(site, Presence.PRESENT, now, false, coverage, problems, failure);
    }

    /** Has its names checked at once, and often again. */
    public SiteState asAnnounced(Instant now) {
        Map<String, NameProblem> due = new HashMap<>();
        problems.forEach((name, last) -> due.put(
                name,
                new NameProblem(
                        last.state(),
                        last.reason(),
                        last.detail(),
                        last.away(),
                        now,
                        now.minus(LONGEST_WAIT),
                        last.orderAt(),
                        last.failures(),
                        last.earlyRetries(),
                        last.dns())));
        return new SiteState(site, Presence.PRESENT, null, true, coverage, due, failure);
    }

    /** Neither removed nor moved away. */
    boolean isPresent() {
        return removedAt == null && presence == Presence.PRESENT;
    }

    public boolean covers(String name) {
        return coverage != null && Names.covers(coverage.names(), name);
    }

    /** The name's own problem, or that of the wildcard which stands for it. */
    @Nullable
    NameProblem problemOf(String name) {
        String wildcard = Names.wildcardOf(name);
        NameProblem own = problems.get(name);
        return own != null || wildcard == null || site.namesToOrder().contains(name) ? own : problems.get(wildcard);
    }

    public State stateOf(String name) {
        NameProblem problem = problemOf(name);
        if (!isPresent()) {
            return removedAt != null ? State.REMOVED : State.POINTS_ELSEWHERE;
        }
        if (covers(name)) {
            return failure == null ? State.ACTIVE : State.RENEWAL_FAILING;
        }
        if (problem != null && problem.state() != State.ORDERING) {
            return problem.state();
        }
        return failure != null && failure.rateLimited() ? State.RATE_LIMITED : State.ORDERING;
    }

    /** The site's state as a whole: that of a name which is served, if there is one. */
    State state() {
        return stateOf(names().stream().filter(this::covers).findFirst().orElse(site.subject()));
    }

    boolean isPartial() {
        return isPresent() && coverage != null && problems.keySet().stream().anyMatch(name -> !covers(name));
    }

    /** When a name's DNS is looked at next. The wait grows with the problem's age, as a fix gets less likely to be near. */
    public Instant checkAt(NameProblem problem, Instant now) {
        if (Times.isAhead(problem.checkedAt(), now)) {
            return now;
        }
        Duration age = Times.max(Duration.ZERO, Duration.between(problem.since(), problem.checkedAt()));
        Duration wait = announced
                ? age.dividedBy(20).plusSeconds(60)
                : age.dividedBy(60).plusSeconds(30);
        Instant time =
                problem.checkedAt().plus(Times.min(wait, site.isConfigured() ? Duration.ofMinutes(1) : LONGEST_WAIT));
        return problem.orderAt().isAfter(problem.checkedAt()) && isPresent()
                ? Times.min(time, problem.orderAt())
                : time;
    }

    /** The same, to be shown. Announcing makes a check due by dating the last one back, which is no time to show. */
    public Instant shownCheckAt(NameProblem problem, Instant now) {
        return Times.max(checkAt(problem, now), Times.min(problem.since(), now));
    }

    /** When each of the names that its certificate lacks is looked at next. */
    public Stream<Instant> checksOfUncovered(StoredCertificate certificate, Instant now) {
        // A store that was lost has got the certificate back, but not the problems.
        return names().stream()
                .filter(name -> !covers(name)
                        && (problems.containsKey(name) || certificate.omitted().contains(name)))
                .map(problems::get)
                .map(problem -> problem == null ? now : checkAt(problem, now));
    }

    /** The next check of any name, leaving out those that an attempt which began at that time has had its chance at. */
    public Optional<Instant> nextCheck(Instant began, Instant now) {
        return problems.values().stream()
                .map(problem -> checkAt(problem, now))
                .filter(Times.min(began, now)::isBefore)
                .min(Comparator.naturalOrder());
    }

    /** Whether all its names have been found to be someone else's for so long. */
    public boolean isAwayFor(Duration time) {
        return site.namesToOrder().stream()
                .map(problems::get)
                .allMatch(problem -> problem != null
                        && problem.away()
                        && problem.since().plus(time).isBefore(problem.checkedAt()));
    }
}
