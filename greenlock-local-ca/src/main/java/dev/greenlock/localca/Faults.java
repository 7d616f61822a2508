package dev.greenlock.localca;

import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Switches that make a running {@link LocalCa} misbehave. Any thread may set them; they hold until {@link #reset()}.
 * A challenge type is {@code http-01}, {@code tls-alpn-01} or {@code dns-01}.
 */
public final class Faults {

    private final Switches switches;
    private final AccountRegistry accounts;
    private final IssuedCertificates certificates;

    Faults(Switches switches, AccountRegistry accounts, IssuedCertificates certificates) {
        this.switches = switches;
        this.accounts = accounts;
        this.certificates = certificates;
    }

    /** Puts every switch back and releases whatever waits. What was done to accounts, orders and certificates stays. */
    public Faults reset() {
        switches.reset();
        return this;
    }

    /** Resets every new connection, and every open one at its next request, until {@link #reset}. The port stays bound. */
    public Faults down() {
        return set(it -> it.down = true);
    }

    /** Leaves requests of these kinds, or all if none is given, unanswered. Once released they are carried out. */
    public Faults hang(RequestKind... kinds) {
        return set(it -> it.hanging.addAll(orAll(kinds)));
    }

    /** Ends {@link #hang} and {@link #holdValidation}, and leaves the other switches alone. */
    public Faults release() {
        return set(it -> {
            it.hanging.clear();
            it.held.clear();
        });
    }

    /** Answers requests of these kinds, or all if none is given, with garbage. */
    public Faults garbage(Garbage garbage, RequestKind... kinds) {
        return set(it -> orAll(kinds).forEach(kind -> it.garbage.put(kind, garbage)));
    }

    /** Refuses this share of good nonces, 0 to 1, with {@code badNonce}. Evenly, not at random: 0.5 is every other. */
    public Faults rejectNonces(double fraction) {
        if (!(fraction >= 0 && fraction <= 1)) {
            throw new IllegalArgumentException("The fraction is " + fraction + ". Give 0 to 1.");
        }
        return set(it -> it.rejectedNonces = fraction);
    }

    /** Deletes the accounts that exist now: their requests get {@code accountDoesNotExist}. */
    public Faults forgetAccounts() {
        accounts.forgetAll();
        return this;
    }

    /** Deactivates the accounts that exist now: their requests get {@code unauthorized}. */
    public Faults deactivateAccounts() {
        accounts.deactivateAll();
        return this;
    }

    /** Sets whether a new order takes over its account's valid authorizations, as it does by default. */
    public Faults reuseAuthorizations(boolean reuse) {
        return set(it -> it.reuseAuthorizations = reuse);
    }

    /** Answers the requests that match with a problem, an error page or a reset. Replies add up. */
    public Faults reply(ProblemReply reply) {
        return set(it -> it.replies.add(new Switches.Reply(reply)));
    }

    /** Sends Retry-After with everything unfinished, and answers a finalization with {@code processing}. */
    public Faults pollingRetryAfter(Duration wait) {
        return set(it -> it.pollingRetryAfter = wait);
    }

    /** As {@link #processing(Duration, Duration)}, with Let's Encrypt's Retry-After of 3 seconds. */
    public Faults processing(Duration time) {
        return processing(time, Duration.ofSeconds(3));
    }

    /**
     * Keeps each order that is finalized from now on {@code processing} for this long by the CA's clock. Its certificate
     * is dated and counted at once. An order that would expire first gets none, and turns invalid then.
     */
    public Faults processing(Duration time, Duration retryAfter) {
        requireSpan("processing time", time);
        requireSpan("Retry-After", retryAfter);
        return set(it -> it.processing = new Switches.Processing(time, retryAfter));
    }

    /** Puts the CA this far away, in real time. A request takes one round trip, and a new connection two more. */
    public Faults roundTrip(Duration time) {
        requireSpan("round trip", time);
        return set(it -> it.roundTrip = time);
    }

    /** Takes this many requests a second by the CA's clock. The rest get 429 with an HTML page and no Retry-After. */
    public Faults requestsPerSecond(int count) {
        if (count < 1) {
            throw new IllegalArgumentException("The count is " + count + ". Give 1 or more.");
        }
        return set(it -> it.requestRate = new LimitBuckets(count, Duration.ofSeconds(1)));
    }

    /**
     * Refuses orders with one of these names, or all if none is given, as Let's Encrypt does for a paused account.
     * Opening the link in the refusal unpauses that account.
     */
    public Faults pauseAccounts(String... names) {
        List<String> paused =
                Stream.of(names).map(name -> name.toLowerCase(Locale.ROOT)).toList();
        return set(it -> {
            it.paused = name -> paused.isEmpty() || paused.contains(name);
            it.unpaused.clear();
        });
    }

    /** Refuses a revocation signed by an account with {@code unauthorized}. The certificate's own key still works. */
    public Faults refuseRevocationByAccount() {
        return set(it -> it.accountsMayRevoke = false);
    }

    /** Moves the renewal window of every certificate issued so far into the past. Later ones get the usual window. */
    public Faults announceMassRevocation() {
        certificates.recallAll();
        return this;
    }

    /** Fails validations of this name and challenge type with a {@code connection} problem. Null matches any. */
    public Faults failValidation(@Nullable String name, @Nullable String challengeType) {
        return failValidation(name, challengeType, "connection");
    }

    /** Fails validations of this name and challenge type with a problem such as {@code caa}. Null matches any. */
    public Faults failValidation(@Nullable String name, @Nullable String challengeType, String problemType) {
        return set(
                it -> it.failing.put(Switches.Match.of(name, challengeType), new Switches.Failure(problemType, null)));
    }

    /** As {@link #failValidation(String, String, String)}, with this as the problem's detail. */
    public Faults failValidation(
            @Nullable String name, @Nullable String challengeType, String problemType, String detail) {
        return set(it ->
                it.failing.put(Switches.Match.of(name, challengeType), new Switches.Failure(problemType, detail)));
    }

    /** Keeps validations of this name and challenge type from starting until they are released. Null matches any. */
    public Faults holdValidation(@Nullable String name, @Nullable String challengeType) {
        return set(it -> it.held.add(Switches.Match.of(name, challengeType)));
    }

    /** Adds a name that was not ordered to each certificate, as some CAs do with "www". */
    public Faults addName(String name) {
        return set(it -> it.addedNames.add(name));
    }

    /** Leaves this challenge type out of new authorizations. */
    public Faults withholdChallenge(String challengeType) {
        return set(it -> it.withheld.add(ChallengeKind.of(challengeType)));
    }

    /** Makes the directory name other terms of service. */
    public Faults terms(URI url) {
        return set(it -> it.terms = url);
    }

    /** Sets the renewal window of every certificate that has none of its own. It is sent as given, even if invalid. */
    public Faults renewalWindow(Instant start, Instant end) {
        return set(it -> it.window = new Switches.Window(start, end));
    }

    /** Sets one certificate's renewal window. It is sent as given, even if invalid. */
    public Faults renewalWindow(X509Certificate certificate, Instant start, Instant end) {
        return set(it -> it.windows.put(certificate, new Switches.Window(start, end)));
    }

    /** Sets the Retry-After of renewal windows: 6 hours by default. Null leaves the header out. */
    public Faults renewalRetryAfter(@Nullable Duration wait) {
        return set(it -> it.renewalRetryAfter = wait);
    }

    /** Sets the Retry-After of one certificate's renewal window. */
    public Faults renewalRetryAfter(X509Certificate certificate, Duration wait) {
        return set(it -> it.renewalRetryAfters.put(certificate, wait));
    }

    private Faults set(Consumer<Switches.Positions> change) {
        switches.change(change);
        return this;
    }

    private static void requireSpan(String what, Duration time) {
        if (time.isNegative() || time.toDays() > 3650) {
            throw new IllegalArgumentException("The " + what + " is " + time + ". Give 0 to 3650 days.");
        }
    }

    private static List<RequestKind> orAll(RequestKind[] kinds) {
        return List.of(kinds.length == 0 ? RequestKind.values() : kinds);
    }
}
