package dev.greenlock.internal.acme;

import java.io.IOException;
import java.io.InputStream;
import java.math.BigInteger;
import java.net.URI;
import java.net.URL;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.Session;
import org.shredzone.acme4j.connector.DefaultConnection;
import org.shredzone.acme4j.connector.HttpConnector;

/** One request through acme4j, whose status and headers outlive an error. */
final class AcmeExchange extends DefaultConnection {

    private static final BigInteger LONGEST_WAIT_SECONDS =
            BigInteger.valueOf(Duration.ofDays(365).toSeconds());
    private static final int MAX_ALTERNATES = 5;
    private static final Pattern ALTERNATE = Pattern.compile("<([^>]*)>\\s*;\\s*rel=\"?alternate\"?");

    private final HttpTransport transport;
    private final Clock clock;
    private @Nullable HttpResponse<InputStream> last;

    AcmeExchange(Session session, HttpTransport transport, Clock clock) throws IOException {
        super(new HttpConnector(session.networkSettings(), transport.client()));
        this.transport = transport;
        this.clock = clock;
    }

    @Override
    protected void sendRequest(Session session, URL url, Consumer<HttpRequest.Builder> body) throws IOException {
        last = null;
        if (!url.getProtocol().equals("https")) {
            throw new IllegalArgumentException("it names an address that is not https");
        }
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url.toString()));
        body.accept(request);
        last = transport.send(request);
        lastResponse = last;
    }

    /** acme4j's own throws on a value that it cannot read, and so loses the problem that came with it. */
    @Override
    public Optional<Instant> getRetryAfter() {
        return Optional.empty();
    }

    int status() {
        return last == null ? 0 : last.statusCode();
    }

    /** Whether the last answer was to the request for a nonce that went before the real one. */
    boolean endedAtNonce() {
        return last != null && last.request().method().equals("HEAD");
    }

    AcmeResponse reply() throws IOException {
        HttpResponse<InputStream> response = Objects.requireNonNull(last);
        HttpHeaders headers = response.headers();
        List<URI> alternates = headers.allValues("Link").stream()
                .flatMap(link -> ALTERNATE.matcher(link).results())
                .map(link -> response.uri().resolve(link.group(1)))
                .limit(MAX_ALTERNATES)
                .toList();
        return new AcmeResponse(
                new String(response.body().readAllBytes(), StandardCharsets.UTF_8),
                headers.firstValue("Location").map(response.uri()::resolve).orElse(null),
                retryAfter(),
                alternates);
    }

    /** A date is measured against the CA's own clock, so that ours may be wrong. */
    @Nullable
    Duration retryAfter() {
        if (last == null) {
            return null;
        }
        String value = last.headers().firstValue("Retry-After").orElse("").strip();
        if (value.isEmpty()) {
            return null;
        }
        if (value.matches("\\d{1,100}")) {
            return capped(new BigInteger(value));
        }
        Instant now =
                last.headers().firstValue("Date").flatMap(AcmeExchange::date).orElseGet(clock::instant);
        return date(value)
                .map(until ->
                        capped(BigInteger.valueOf(Duration.between(now, until).toSeconds())))
                .orElse(null);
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
