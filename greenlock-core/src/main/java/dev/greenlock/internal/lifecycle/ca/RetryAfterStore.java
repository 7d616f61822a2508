package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** Keeps one CA's {@code Retry-After} answers, which neither a restart nor a person may cut short. */
public final class RetryAfterStore {

    /** Let's Encrypt's longest window. A longer wait is taken for a mistake. */
    private static final Duration LONGEST = Duration.ofDays(7);

    private record RetryAfter(Instant since, Instant until, String reason) {
        static RetryAfter parse(Fields fields) {
            return new RetryAfter(fields.instant("since"), fields.instant("until"), fields.get("reason"));
        }

        Fields toFields() {
            return Fields.builder()
                    .put("since", since)
                    .put("until", until)
                    .put("reason", reason)
                    .build();
        }
    }

    private final Records records;
    private final String allRequests;
    private final String newAccounts;
    private final String folder;
    private final Clock clock;

    RetryAfterStore(Records records, String folder, Clock clock) {
        this.records = records;
        this.allRequests = folder + "hold";
        this.newAccounts = folder + "hold-accounts";
        this.folder = folder + "holds/";
        this.clock = clock;
    }

    /** Throws {@link OrderDeferredException} while the CA has asked us to stay away, with this site or with all. */
    public void check(String subject) {
        List.of(allRequests, folder + StoreKeys.segment(subject)).forEach(this::checkKey);
    }

    void checkAllRequests() {
        checkKey(allRequests);
    }

    void checkNewAccounts() {
        checkKey(newAccounts);
    }

    private void checkKey(String key) {
        Stored<RetryAfter> stored = records.read(key, RetryAfter::parse);
        if (stored == null) {
            return;
        }
        RetryAfter retryAfter = stored.value();
        Instant now = clock.instant();
        if (Times.isAhead(retryAfter.since(), now)) {
            // The clock has gone back since: wait the same length from now.
            retryAfter = new RetryAfter(
                    now, now.plus(Duration.between(retryAfter.since(), retryAfter.until())), retryAfter.reason());
            records.replace(key, stored, retryAfter.toFields());
        }
        if (now.isBefore(retryAfter.until())) {
            throw new OrderDeferredException(retryAfter.reason(), retryAfter.until(), !key.equals(allRequests));
        }
        records.replace(key, stored, null);
    }

    /** An overloaded CA means everyone; a limit may be one name's, and must not delay the others. Returns its end. */
    public Instant record(String subject, AcmeException answer) {
        return store(answer.concernsEveryone() ? allRequests : folder + StoreKeys.segment(subject), answer);
    }

    /** The limit on new accounts holds every registration, and no order of an account that exists. */
    void recordForNewAccounts(AcmeException answer) {
        store(newAccounts, answer);
    }

    private Instant store(String key, AcmeException answer) {
        Instant now = clock.instant();
        Instant until = Times.min(Objects.requireNonNullElse(answer.retryAfter(), Instant.MIN), now.plus(LONGEST));
        if (until.isAfter(now)) {
            // A request that was under way already must not shorten a longer wait.
            RetryAfter latest = new RetryAfter(now, until, answer.getMessage());
            records.update(
                    key,
                    RetryAfter::parse,
                    earlier -> (earlier != null
                                            && earlier.until().isAfter(until)
                                            && !earlier.since().isAfter(now)
                                    ? earlier
                                    : latest)
                            .toFields());
        }
        return until;
    }

    /** Deletes a site's {@code Retry-After} if it is over, and otherwise returns its end. */
    public Optional<Instant> prune(String subject) {
        try {
            checkKey(folder + StoreKeys.segment(subject));
            return Optional.empty();
        } catch (OrderDeferredException stillHolds) {
            return Optional.of(stillHolds.until());
        }
    }
}
