package dev.greenlock.localca;

import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Switches that make a running {@link LocalCa} misbehave. Any thread may set them; they hold until {@link #reset()}.
 * A challenge type is {@code http-01}, {@code tls-alpn-01} or {@code dns-01}.
 */
public final class Faults {

    private final Switches switches;
    private final AccountRegistry accounts;

    Faults(Switches switches, AccountRegistry accounts) {
        this.switches = switches;
        this.accounts = accounts;
    }

    /** Puts every switch back and releases whatever waits. Forgotten and deactivated accounts stay so. */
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

    /** Answers the requests that match with a problem, and does not carry them out. Replies add up. */
    public Faults reply(ProblemReply reply) {
        return set(it -> it.replies.add(new Switches.Reply(reply)));
    }

    /** Sends Retry-After with everything unfinished, and answers a finalization with {@code processing}. */
    public Faults pollingRetryAfter(Duration wait) {
        return set(it -> it.pollingRetryAfter = wait);
    }

    /** Fails validations of this name and challenge type with a {@code connection} problem. Null matches any. */
    public Faults failValidation(@Nullable String name, @Nullable String challengeType) {
        return failValidation(name, challengeType, "connection");
    }

    /** Fails validations of this name and challenge type with a problem such as {@code caa}. Null matches any. */
    public Faults failValidation(@Nullable String name, @Nullable String challengeType, String problemType) {
        return set(it -> it.failing.put(Switches.Match.of(name, challengeType), problemType));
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

    private static List<RequestKind> orAll(RequestKind[] kinds) {
        return List.of(kinds.length == 0 ? RequestKind.values() : kinds);
    }
}
