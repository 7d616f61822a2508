package dev.greenlock.internal.acme.http;

import java.math.BigInteger;
import java.net.URI;
import java.net.http.HttpHeaders;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.exception.AcmeProtocolException;
import org.shredzone.acme4j.toolbox.AcmeUtils;
import org.shredzone.acme4j.toolbox.JSON;

/**
 * An answer, read whole.
 *
 * @param receivedAt by the local clock
 */
public record AcmeResponse(URI url, int status, HttpHeaders headers, String body, Instant receivedAt) {

    private static final BigInteger LONGEST_WAIT_SECONDS =
            BigInteger.valueOf(Duration.ofDays(365).toSeconds());
    private static final int MAX_ALTERNATES = 5;
    private static final Pattern ALTERNATE = Pattern.compile("<([^>]*)>\\s*;\\s*rel=\"?alternate\"?");

    public JSON json() {
        try {
            return JSON.parse(body);
        } catch (AcmeProtocolException e) {
            // Its message is the whole body, tokens and all.
            throw new IllegalArgumentException("it is not JSON");
        }
    }

    public @Nullable URI location() {
        return headers.firstValue("Location").map(url::resolve).orElse(null);
    }

    public List<URI> alternates() {
        return headers.allValues("Link").stream()
                .flatMap(link -> ALTERNATE.matcher(link).results())
                .map(link -> url.resolve(link.group(1)))
                .limit(MAX_ALTERNATES)
                .toList();
    }

    /** RFC 8555, 6.5.1: one that is not base64url is ignored. */
    public @Nullable String nonce() {
        return headers.firstValue("Replay-Nonce")
                .filter(nonce -> !nonce.isEmpty() && AcmeUtils.isValidBase64Url(nonce))
                .orElse(null);
    }

    public @Nullable Duration retryAfter() {
        String value = headers.firstValue("Retry-After").orElse("").strip();
        if (value.isEmpty()) {
            return null;
        }
        if (value.matches("\\d{1,100}")) {
            return capped(new BigInteger(value));
        }
        return date(value)
                .map(time -> capped(BigInteger.valueOf(until(time).toSeconds())))
                .orElse(null);
    }

    /** Measured against the CA's own clock, so that ours may be wrong. */
    public Duration until(Instant time) {
        return Duration.between(
                headers.firstValue("Date").flatMap(AcmeResponse::date).orElse(receivedAt), time);
    }

    private static Duration capped(BigInteger seconds) {
        return Duration.ofSeconds(
                seconds.max(BigInteger.ZERO).min(LONGEST_WAIT_SECONDS).longValue());
    }

    private static Optional<Instant> date(String text) {
        try {
            return Optional.of(ZonedDateTime.parse(text, DateTimeFormatter.RFC_1123_DATE_TIME)
                    .toInstant());
        } catch (DateTimeParseException unreadable) {
            return Optional.empty();
        }
    }
}
