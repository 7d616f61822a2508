package dev.greenlock.internal.acme;

import dev.greenlock.internal.acme.http.RequestPriority;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.connector.Resource;
import org.shredzone.acme4j.exception.AcmeProtocolException;
import org.shredzone.acme4j.toolbox.AcmeUtils;
import org.shredzone.acme4j.toolbox.JSON;

/** ACME Renewal Information, RFC 9773. */
final class RenewalInfo {

    private static final Duration DEFAULT_WAIT = Duration.ofHours(6);
    private static final long SHORTEST_WAIT_SECONDS = 60;
    private static final long LONGEST_WAIT_SECONDS = 86_400;

    private RenewalInfo() {}

    /** Null for a certificate with no authority key identifier. */
    static @Nullable String idOf(X509Certificate certificate) {
        try {
            return AcmeUtils.getRenewalUniqueIdentifier(certificate);
        } catch (AcmeProtocolException e) {
            return null;
        }
    }

    /** One try, behind every order: nobody waits for advice, and the caller asks again. */
    static @Nullable RenewalWindow ask(AcmeConnection connection, X509Certificate certificate, Clock clock) {
        RequestPriority priority = RequestPriority.advice(clock.instant());
        // An order may come to wait for this read, so it must not queue with the advice.
        DirectoryCache.Listing directory = connection.directory(RequestPriority.ofOrder(clock.instant(), null));
        String id = directory.summary().hasRenewalInfo() ? idOf(certificate) : null;
        if (id == null) {
            return null;
        }
        String base = directory
                .url(AcmeStep.RENEWAL_INFO, Resource.RENEWAL_INFO, connection.problems())
                .toString();
        return connection.get(
                AcmeStep.RENEWAL_INFO, priority, URI.create(base + (base.endsWith("/") ? "" : "/") + id), reply -> {
                    JSON window = reply.json().get("suggestedWindow").asObject();
                    Instant start = window.get("start").asInstant();
                    Instant end = window.get("end").asInstant();
                    if (!end.isAfter(start)) {
                        throw new IllegalArgumentException("its window does not end after it starts");
                    }
                    long wait = Objects.requireNonNullElse(reply.retryAfter(), DEFAULT_WAIT)
                            .toSeconds();
                    return new RenewalWindow(
                            start,
                            end,
                            clock.instant()
                                    .plusSeconds(
                                            Math.max(SHORTEST_WAIT_SECONDS, Math.min(LONGEST_WAIT_SECONDS, wait))));
                });
    }
}
