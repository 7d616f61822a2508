package dev.greenlock.localca;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An order. Its status follows from its authorizations until it is finalized. */
final class Order {

    static final Duration LIFETIME = Duration.ofDays(7);

    /** The certificate that an order replaces, by its ARI ID and by ours. */
    record Predecessor(String ariId, String id) {}

    /** What a finalized order comes to, and when. Without a certificate it turns invalid. */
    private record Finalization(
            @Nullable String certificateId,
            Instant at,
            @Nullable Duration retryAfter) {}

    final String id = Encoding.newId();
    final String accountId;
    final List<Identifier> identifiers;
    final String profile;
    final @Nullable Predecessor replaces;

    private final List<Authorization> authorizations;
    private final Instant expires;
    // Volatile, as the status is read under other locks; written under this object's monitor.
    private volatile @Nullable Finalization outcome;

    Order(
            String accountId,
            List<Authorization> authorizations,
            String profile,
            @Nullable Predecessor replaces,
            Instant now) {
        this.accountId = accountId;
        this.identifiers = authorizations.stream().map(it -> it.identifier).toList();
        this.authorizations = authorizations;
        this.profile = profile;
        this.replaces = replaces;
        this.expires = now.plus(LIFETIME).truncatedTo(ChronoUnit.SECONDS);
    }

    Status status(Instant now) {
        Finalization end = outcome;
        if (end != null) {
            if (end.retryAfter() != null && now.isBefore(end.at())) {
                return Status.PROCESSING;
            }
            return end.certificateId() != null ? Status.VALID : Status.INVALID;
        }
        Set<Status> open = EnumSet.noneOf(Status.class);
        authorizations.forEach(it -> open.add(it.status(now)));
        open.remove(Status.VALID);
        boolean pending = open.remove(Status.PENDING);
        if (!open.isEmpty() || now.isAfter(expires)) {
            return Status.INVALID;
        }
        return pending ? Status.PENDING : Status.READY;
    }

    /** The issuer gives the certificate's ID. It is not asked if the order expires while it is processing. */
    void finish(Instant now, Switches.@Nullable Processing processing, Supplier<String> issuer) {
        Instant done = processing == null ? now : now.plus(processing.time());
        Duration retryAfter = processing == null ? null : processing.retryAfter();
        outcome = done.isAfter(expires)
                ? new Finalization(null, expires, retryAfter)
                : new Finalization(issuer.get(), done, retryAfter);
    }

    @Nullable
    Duration processingRetryAfter() {
        Finalization end = outcome;
        return end == null ? null : end.retryAfter();
    }

    Map<String, Object> json(Status status, Urls urls) {
        Finalization end = outcome;
        String certificate = status == Status.VALID && end != null ? end.certificateId() : null;
        Stream<Problem> errors = status == Status.INVALID
                ? authorizations.stream().flatMap(it -> Stream.ofNullable(it.error()))
                : Stream.empty();
        return Json.object(
                "status",
                status,
                "expires",
                expires,
                "identifiers",
                identifiers.stream().map(Identifier::json).toList(),
                "authorizations",
                authorizations.stream()
                        .map(it -> urls.of(RequestKind.AUTHORIZATION, it.id).toString())
                        .toList(),
                "finalize",
                urls.of(RequestKind.FINALIZE, id),
                "profile",
                profile,
                "replaces",
                replaces == null ? null : replaces.ariId(),
                "error",
                errors.findFirst().map(Problem::document).orElse(null),
                "certificate",
                certificate == null ? null : urls.of(RequestKind.CERTIFICATE, certificate));
    }
}
