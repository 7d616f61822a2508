package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.store.record.Fields;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a site's past orders taught us.
 *
 * @param worked the challenge type that succeeded after the preferred one had failed
 * @param failure the failures since the last success
 */
public record RetryState(
        List<String> names,
        @Nullable ChallengeType worked,
        @Nullable Failure failure) {

    /** @param refusals how many of the {@code count} were no outage */
    public record Failure(int count, int refusals, Instant at, Instant retryAt, String reason) {

        public Failure(int count, Instant at, Instant retryAt, String reason) {
            this(count, 0, at, retryAt, reason);
        }

        /** A failure dated in the future was written before the clock went back, and holds nothing up. */
        boolean holdsBack(Instant now) {
            return now.isBefore(retryAt) && !Times.isAhead(at, now);
        }
    }

    static RetryState parse(Fields fields) {
        String worked = fields.find("worked");
        String count = fields.find("failures");
        return new RetryState(
                List.of(fields.get("names").split(" ")),
                worked == null ? null : ChallengeType.valueOf(worked),
                count == null
                        ? null
                        : new Failure(
                                Integer.parseInt(count),
                                Integer.parseInt(Objects.requireNonNullElse(fields.find("refusals"), count)),
                                fields.instant("failed"),
                                fields.instant("retry"),
                                fields.get("reason")));
    }

    /** Null where there is nothing to remember. */
    @Nullable
    Fields toFields() {
        if (worked == null && failure == null) {
            return null;
        }
        Fields.Builder fields = Fields.builder()
                .put("names", String.join(" ", names))
                .put("worked", worked == null ? null : worked.name());
        if (failure != null) {
            fields.put("failures", failure.count())
                    .put("refusals", failure.refusals())
                    .put("failed", failure.at())
                    .put("retry", failure.retryAt())
                    .put("reason", failure.reason());
        }
        return fields.build();
    }
}
