package dev.greenlock.localca;

import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The server's side of {@link CaLimits}. As in Let's Encrypt's Boulder, limits are checked when an order is placed, but
 * certificates and failures are counted only when they come about. So orders that are open together can pass a limit.
 */
final class Limiter {

    /** An order is a renewal if its exact set of names had a certificate within this time. */
    private static final Duration RENEWAL_MEMORY = Duration.ofDays(120);

    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm:ss 'UTC'", Locale.US).withZone(ZoneOffset.UTC);

    /** One bucket. The owner is an account's ID, or empty where all accounts share it. */
    private record Charge(CaLimit limit, String owner, String subject) {
        String key() {
            return owner + " " + subject;
        }
    }

    final History.Log<LimitRefusal> refusals = new History.Log<>(History.LIMIT);

    private final Clock clock;
    private final Map<CaLimit, LimitBuckets> enforced = new EnumMap<>(CaLimit.class);
    private final Recent<Instant> lastIssued = new Recent<>();
    private final Map<String, Set<String>> pausedNames = new HashMap<>();

    Limiter(Clock clock) {
        this.clock = clock;
    }

    synchronized void set(CaLimit limit, LimitBuckets buckets) {
        enforced.put(limit, buckets);
    }

    synchronized void lift() {
        enforced.clear();
        pausedNames.clear();
    }

    synchronized void admitAccount() {
        Charge charge = new Charge(CaLimit.ACCOUNTS, "", "");
        check(List.of(charge), List.of());
        take(charge);
    }

    synchronized void admitOrder(String account, List<Identifier> names) {
        List<Charge> charges = certificateCharges(names);
        names.forEach(name -> charges.add(new Charge(CaLimit.FAILED_VALIDATIONS, account, name.value())));
        if (isRenewal(names)) {
            check(charges, names);
        } else {
            Charge order = new Charge(CaLimit.ORDERS, account, "");
            charges.add(order);
            check(charges, names);
            take(order);
        }
    }

    synchronized void issued(List<Identifier> names) {
        certificateCharges(names).forEach(this::take);
        lastIssued.put(exactSet(names), clock.instant());
    }

    synchronized void validated(String account, Identifier name, boolean success) {
        Charge consecutive = new Charge(CaLimit.CONSECUTIVE_FAILURES, account, name.value());
        if (success) {
            fill(consecutive);
            return;
        }
        take(new Charge(CaLimit.FAILED_VALIDATIONS, account, name.value()));
        if (!take(consecutive)) {
            pausedNames.computeIfAbsent(account, it -> new HashSet<>()).add(name.value());
        }
    }

    synchronized void refuseIfPaused(String account, List<Identifier> names, URI unpause) {
        List<String> paused = Identifier.values(names).stream()
                .filter(pausedNames.getOrDefault(account, Set.of())::contains)
                .toList();
        if (!paused.isEmpty()) {
            throw listed(CaLimit.CONSECUTIVE_FAILURES, names, Problem.paused(paused, unpause));
        }
    }

    synchronized void unpause(String account) {
        pausedNames
                .getOrDefault(account, Set.of())
                .forEach(name -> fill(new Charge(CaLimit.CONSECUTIVE_FAILURES, account, name)));
        pausedNames.remove(account);
    }

    private List<Charge> certificateCharges(List<Identifier> names) {
        List<Charge> charges = new ArrayList<>(List.of(new Charge(CaLimit.DUPLICATES, "", exactSet(names))));
        if (!isRenewal(names)) {
            names.stream()
                    .map(Limiter::registeredDomain)
                    .distinct()
                    .forEach(domain -> charges.add(new Charge(CaLimit.CERTIFICATES_PER_DOMAIN, "", domain)));
        }
        return charges;
    }

    private boolean isRenewal(List<Identifier> names) {
        Instant last = lastIssued.get(exactSet(names));
        return last != null && last.plus(RENEWAL_MEMORY).isAfter(clock.instant());
    }

    private void check(List<Charge> charges, List<Identifier> names) {
        Instant now = clock.instant();
        Charge worst = Collections.max(charges, Comparator.comparing(it -> untilToken(it, now)));
        Duration wait = untilToken(worst, now);
        LimitBuckets buckets = enforced.get(worst.limit());
        if (buckets != null && !wait.isZero()) {
            // Both are rounded up, so that a client that obeys either is not refused again.
            long seconds = wait.plusNanos(999_999_999).toSeconds();
            String retryAt = TIME.format(now.plus(wait).plusNanos(999_999_999));
            Duration period = buckets.period;
            String detail = "too many " + describe(worst, buckets.capacity) + " in the last " + period.toHours() + "h"
                    + period.toMinutesPart() + "m" + period.toSecondsPart() + "s, retry after " + retryAt;
            throw listed(worst.limit(), names, new Problem(429, "rateLimited", detail).header("Retry-After", seconds));
        }
    }

    private Problem listed(CaLimit limit, List<Identifier> names, Problem problem) {
        refusals.add(new History.RefusalEntry(
                limit, Identifier.values(names), clock.instant(), String.valueOf(problem.getMessage())));
        return problem;
    }

    private Duration untilToken(Charge charge, Instant now) {
        LimitBuckets buckets = enforced.get(charge.limit());
        return buckets == null ? Duration.ZERO : buckets.untilToken(charge.key(), now);
    }

    private boolean take(Charge charge) {
        LimitBuckets buckets = enforced.get(charge.limit());
        return buckets == null || buckets.take(charge.key(), clock.instant());
    }

    private void fill(Charge charge) {
        LimitBuckets buckets = enforced.get(charge.limit());
        if (buckets != null) {
            buckets.fill(charge.key());
        }
    }

    /** In Let's Encrypt's words, by which clients tell the limits apart. */
    private static String describe(Charge charge, int capacity) {
        String count = " (" + capacity + ") ";
        return switch (charge.limit()) {
            case ACCOUNTS -> "new registrations" + count + "from this IP address";
            case ORDERS -> "new orders" + count + "from this account";
            case CERTIFICATES_PER_DOMAIN -> "certificates" + count + "already issued for \"" + charge.subject() + "\"";
            case DUPLICATES -> "certificates" + count + "already issued for this exact set of identifiers";
            case FAILED_VALIDATIONS, CONSECUTIVE_FAILURES ->
                "failed authorizations" + count + "for \"" + charge.subject() + "\"";
        };
    }

    private static String exactSet(List<Identifier> names) {
        return names.stream().map(Identifier::value).sorted().collect(Collectors.joining(","));
    }

    private static String registeredDomain(Identifier name) {
        String base = name.base();
        return name.ip() ? base : base.substring(base.lastIndexOf('.', base.lastIndexOf('.') - 1) + 1);
    }
}
