package dev.greenlock.internal.lifecycle;

import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/** Keeps one CA's {@code Retry-After} answers, which neither a restart nor a person may cut short. */
final class RetryAfterStore {

    /** Let's Encrypt's longest window. A longer wait is taken for a mistake. */
    private static final Duration LONGEST = Duration.ofDays(7);

    private record Hold(Instant since, Instant until, String reason) {
        static Hold parse(Fields fields) {
            return new Hold(fields.instant("since"), fields.instant("until"), fields.get("reason"));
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
    private final String everyone;
    private final String newAccounts;
    private final String folder;
    private final Clock clock;

    RetryAfterStore(Records records, String folder, Clock clock) {
        this.records = records;
        this.everyone = folder + "hold";
        this.newAccounts = folder + "hold-accounts";
        this.folder = folder + "holds/";
        this.clock = clock;
    }

    /** Throws {@link OrderDeferredException} while the CA has asked us to stay away, with this site or with all. */
    void check(String subject) {
        List.of(everyone, folder + StoreKeys.segment(subject)).forEach(this::checkKey);
    }

    void checkEveryone() {
        checkKey(everyone);
    }

    void checkNewAccounts() {
        checkKey(newAccounts);
    }

    private void checkKey(String key) {
        Stored<Hold> stored = records.read(key, Hold::parse);
        if (stored == null) {
            return;
        }
        Hold hold = stored.value();
        Instant now = clock.instant();
        if (hold.since().isAfter(now.plus(Duration.ofHours(1)))) {
            // The clock has gone back since: wait the same length from now.
            hold = new Hold(now, now.plus(Duration.between(hold.since(), hold.until())), hold.reason());
            records.replace(key, stored, hold.toFields());
        }
        if (now.isBefore(hold.until())) {
            throw new OrderDeferredException(hold.reason(), hold.until());
        }
        records.replace(key, stored, null);
    }

    /** An overloaded CA means everyone; a limit may be one name's, and must not delay the others. */
    void note(String subject, AcmeException answer) {
        keep(answer.concernsEveryone() ? everyone : folder + StoreKeys.segment(subject), answer);
    }

    /** The limit on new accounts holds every registration, and no order of an account that exists. */
    void noteNewAccounts(AcmeException answer) {
        keep(newAccounts, answer);
    }

    private void keep(String key, AcmeException answer) {
        Instant until = answer.retryAfter();
        Instant now = clock.instant();
        if (until != null && until.isAfter(now)) {
            records.put(key, new Hold(now, Times.min(until, now.plus(LONGEST)), answer.getMessage()).toFields());
        }
    }

    void forget(String subject) {
        records.delete(folder + StoreKeys.segment(subject));
    }
}
