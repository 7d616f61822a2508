package dev.greenlock.internal.acme;

import dev.greenlock.internal.support.HttpClients;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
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

/** One request through acme4j, bounded in size and time, whose status and headers outlive an error. */
final class Exchange extends DefaultConnection {

    private static final int MAX_BODY = 1 << 20;
    private static final int MAX_ALTERNATES = 5;
    private static final Pattern ALTERNATE = Pattern.compile("<([^>]*)>\\s*;\\s*rel=\"?alternate\"?");

    private final String userAgent;
    private final Duration timeout;
    private @Nullable HttpResponse<InputStream> last;

    Exchange(HttpConnector connector, String userAgent, Duration timeout) {
        super(connector);
        this.userAgent = userAgent;
        this.timeout = timeout;
    }

    @Override
    protected void sendRequest(Session session, URL url, Consumer<HttpRequest.Builder> body) throws IOException {
        if (!url.getProtocol().equals("https")) {
            throw new IOException("the CA named an address that is not https");
        }
        last = null;
        try {
            HttpRequest.Builder request = HttpRequest.newBuilder(url.toURI())
                    .header("User-Agent", userAgent)
                    .timeout(timeout);
            body.accept(request);
            last = httpClient.send(
                    request.build(),
                    head -> HttpResponse.BodySubscribers.mapping(
                            HttpClients.bounded(MAX_BODY, timeout), ByteArrayInputStream::new));
            lastResponse = last;
        } catch (URISyntaxException e) {
            throw new IOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("interrupted", e);
        }
    }

    /** acme4j's own throws on a value that it cannot read, and so loses the problem that came with it. */
    @Override
    public Optional<Instant> getRetryAfter() {
        return Optional.empty();
    }

    int status() {
        return last == null ? 0 : last.statusCode();
    }

    Reply reply() throws IOException {
        HttpResponse<InputStream> response = Objects.requireNonNull(last);
        HttpHeaders headers = response.headers();
        List<URI> alternates = headers.allValues("Link").stream()
                .flatMap(link -> ALTERNATE.matcher(link).results())
                .map(link -> response.uri().resolve(link.group(1)))
                .limit(MAX_ALTERNATES)
                .toList();
        return new Reply(
                new String(response.body().readAllBytes(), StandardCharsets.UTF_8),
                headers.firstValue("Location").map(response.uri()::resolve).orElse(null),
                retryAfter(),
                alternates);
    }

    /** A date is measured against the CA's own clock, so that ours may be wrong. */
    @Nullable
    Duration retryAfter() {
        HttpResponse<InputStream> response = last;
        String value = response == null
                ? ""
                : response.headers().firstValue("Retry-After").orElse("").strip();
        if (response == null || value.matches("\\d{1,12}")) {
            return value.isEmpty() ? null : Duration.ofSeconds(Long.parseLong(value));
        }
        try {
            Instant now =
                    response.headers().firstValue("Date").map(Exchange::date).orElseGet(Instant::now);
            Duration wait = Duration.between(now, date(value));
            return wait.isNegative() ? Duration.ZERO : wait;
        } catch (DateTimeParseException absentOrUnreadable) {
            return null;
        }
    }

    private static Instant date(String text) {
        return ZonedDateTime.parse(text, DateTimeFormatter.RFC_1123_DATE_TIME).toInstant();
    }
}
