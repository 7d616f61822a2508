package dev.greenlock.internal.lifecycle.status;

import dev.greenlock.DomainStatus.State;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.store.record.Fields;
import java.time.Instant;

/**
 * Why one of a site's names is not in its certificate, or keeps it from being renewed.
 *
 * @param reason for the operator: the step, the cause and the remedy
 * @param detail for the name's owner: the CA's words or, where CAA forbids the CA, what a record must name; may be empty
 * @param away whether, as far as we can tell, the fault lies with the name's DNS, and not with us
 * @param since when the name was first found so
 * @param orderAt no validation is spent before then, unless its DNS changes
 * @param failures how often the CA has refused it
 * @param earlyRetries how often a change of its DNS has cut the back-off short
 * @param dns what its DNS said when it was last checked
 */
public record NameProblem(
        State state,
        String reason,
        String detail,
        boolean away,
        Instant since,
        Instant checkedAt,
        Instant orderAt,
        int failures,
        int earlyRetries,
        NameDns dns) {

    static NameProblem parse(Fields fields, String prefix) {
        return new NameProblem(
                State.valueOf(fields.get(prefix + "state")),
                fields.get(prefix + "reason"),
                fields.get(prefix + "detail"),
                Boolean.parseBoolean(fields.get(prefix + "away")),
                fields.instant(prefix + "since"),
                fields.instant(prefix + "checked"),
                fields.instant(prefix + "order"),
                Integer.parseInt(fields.get(prefix + "failures")),
                Integer.parseInt(fields.get(prefix + "early-retries")),
                new NameDns(
                        NameDns.Pointing.valueOf(fields.get(prefix + "pointing")),
                        fields.words(prefix + "addresses"),
                        Boolean.parseBoolean(fields.get(prefix + "delegated"))));
    }

    void addTo(Fields.Builder fields, String prefix) {
        fields.put(prefix + "state", state.name())
                .put(prefix + "reason", reason)
                .put(prefix + "detail", detail)
                .put(prefix + "away", away)
                .put(prefix + "since", since)
                .put(prefix + "checked", checkedAt)
                .put(prefix + "order", orderAt)
                .put(prefix + "failures", failures)
                .put(prefix + "early-retries", earlyRetries)
                .put(prefix + "pointing", dns.pointing().name())
                .put(prefix + "addresses", String.join(" ", dns.addresses()))
                .put(prefix + "delegated", dns.delegated());
    }

    /** Checked, and found no better. */
    public NameProblem checked(Instant now, NameDns found) {
        return new NameProblem(
                state,
                reason,
                detail,
                away && found.pointing() != NameDns.Pointing.HERE,
                Times.min(since, now),
                now,
                orderAt,
                failures,
                earlyRetries,
                found.orElse(dns));
    }

    /** A visitor has got here by it. */
    public NameProblem visited(Instant now) {
        return new NameProblem(state, reason, detail, false, now, checkedAt, orderAt, failures, earlyRetries, dns);
    }

    /** To be ordered now, since its DNS has changed. It stays due until that order has an outcome. */
    public NameProblem ready(Instant now, NameDns found) {
        return new NameProblem(
                State.ORDERING,
                reason,
                "",
                false,
                now,
                now.minusSeconds(1),
                now,
                failures,
                earlyRetries + (failures > 0 ? 1 : 0),
                found);
    }
}
