package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.name.Printable;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jose4j.json.JsonUtil;
import org.jspecify.annotations.Nullable;

/**
 * Calls a DNS vendor's API, and tries again when it is busy. {@link HttpURLConnection} follows the JVM's proxy settings
 * and, unlike Java 17's HttpClient, has no thread that we could not end.
 */
final class JsonApi {

    private static final Duration CONNECT_TIME = Duration.ofSeconds(10);
    private static final Duration ANSWER_TIME = Duration.ofSeconds(30);
    private static final Duration RETRY_TIME = Duration.ofSeconds(90);
    private static final long FIRST_PAUSE_MILLIS = 250;
    private static final int TRIES_WHEN_FAILING = 3;
    private static final int TRIES_WHEN_LIMITED = 8;
    private static final int MAX_BODY = 4 << 20;
    private static final int MAX_PAGES = 200;
    private static final int TOO_MANY_REQUESTS = 429;

    private final String vendor;
    private final ProviderSettings settings;
    private final String endpoint;
    private final Credentials credentials;
    private final Clock clock;

    JsonApi(String vendor, String standardEndpoint, String authorization, ProviderSettings settings, Clock clock) {
        this(vendor, settings.endpoint(standardEndpoint), token(authorization, settings), settings, clock);
    }

    JsonApi(String vendor, String endpoint, Credentials credentials, ProviderSettings settings, Clock clock) {
        this.vendor = vendor;
        this.settings = settings;
        this.endpoint = endpoint;
        this.credentials = credentials;
        this.clock = clock;
    }

    /**
     * @param secrets what to take out of an answer before it is quoted
     * @param ifRefused the remedy for a 4xx status
     * @param ifNotFound the remedy for 404
     */
    record Credentials(Map<String, String> headers, List<String> secrets, String ifRefused, String ifNotFound) {

        @Override
        public String toString() {
            return headers.keySet().toString();
        }
    }

    private static Credentials token(String authorization, ProviderSettings settings) {
        return new Credentials(
                Map.of("Authorization", authorization),
                List.of(authorization.substring(authorization.indexOf(' ') + 1), settings.require("token", "a token")),
                "Check " + settings.label("token") + ", and that it may read and edit the zone's records.",
                "Check that the zone is in the account of " + settings.label("token") + ".");
    }

    private record Reply(int status, ApiJson body, @Nullable Duration retryAfter) {}

    static String encode(String text) {
        return URLEncoder.encode(text, StandardCharsets.UTF_8);
    }

    /** Pages are asked for by number. A link in an answer is never followed, since the token would go with it. */
    List<ApiJson> list(String pathWithQuery, String key, Predicate<ApiJson> hasNext) {
        List<ApiJson> all = new ArrayList<>();
        for (int page = 1; page <= MAX_PAGES; page++) {
            ApiJson body = call("GET", pathWithQuery + "&page=" + page, null);
            all.addAll(body.list(key));
            if (!hasNext.test(body)) {
                return all;
            }
        }
        throw new DnsException(vendor + " lists more than " + MAX_PAGES
                + " pages of records. Delegate _acme-challenge to a smaller zone.");
    }

    void post(String path, Map<String, ?> body) {
        call("POST", path, JsonUtil.toJson(body));
    }

    void delete(String path) {
        call("DELETE", path, null);
    }

    private ApiJson call(String method, String path, @Nullable String body) {
        String request = method + " " + path.replaceAll("\\?.*", "");
        Deadline deadline = Deadline.in(RETRY_TIME);
        for (int tries = 1; ; tries++) {
            if (Thread.currentThread().isInterrupted()) {
                throw DnsException.interrupted();
            }
            Duration pause = Duration.ofMillis(FIRST_PAUSE_MILLIS << (tries - 1));
            try {
                Reply reply = send(method, path, body);
                boolean deleted = method.equals("DELETE") && (reply.status() / 100 == 2 || reply.status() == 404);
                if (deleted || (reply.status() / 100 == 2 && isSuccess(reply.body()))) {
                    return reply.body();
                }
                Duration asked = reply.retryAfter();
                pause = asked != null && asked.compareTo(pause) > 0 ? asked : pause;
                int most = reply.status() == TOO_MANY_REQUESTS
                        ? TRIES_WHEN_LIMITED
                        : reply.status() >= 500 ? TRIES_WHEN_FAILING : 1;
                if (tries >= most || pause.compareTo(deadline.left()) > 0) {
                    throw new DnsException(vendor + " answered " + request + " with status " + reply.status()
                            + detail(reply.body()) + ". " + remedy(reply));
                }
            } catch (IOException e) {
                if (tries >= TRIES_WHEN_FAILING || e instanceof SocketTimeoutException) {
                    String cause = e instanceof UnknownHostException ? "unknown host" : Printable.cause(e);
                    throw new DnsException(
                            vendor + " could not be reached at " + endpoint + ": " + cause
                                    + ". Check the network, the JVM's proxy settings and " + settings.label("endpoint")
                                    + ".",
                            e);
                }
            }
            Deadline.pause(pause);
        }
    }

    private static boolean isSuccess(ApiJson body) {
        return body.value() != null && !Boolean.FALSE.equals(body.at("success").value());
    }

    private Reply send(String method, String path, @Nullable String body) throws IOException {
        HttpURLConnection connection =
                (HttpURLConnection) URI.create(endpoint + path).toURL().openConnection();
        try {
            connection.setRequestMethod(method);
            connection.setConnectTimeout((int) CONNECT_TIME.toMillis());
            connection.setReadTimeout((int) ANSWER_TIME.toMillis());
            connection.setInstanceFollowRedirects(false);
            connection.setUseCaches(false);
            credentials.headers().forEach(connection::setRequestProperty);
            connection.setRequestProperty("Accept", "application/json");
            connection.setRequestProperty("User-Agent", "greenlock-spring-boot");
            connection.setRequestProperty("Connection", "close");
            if (body != null) {
                connection.setRequestProperty("Content-Type", "application/json");
                connection.setDoOutput(true);
                try (OutputStream out = connection.getOutputStream()) {
                    out.write(body.getBytes(StandardCharsets.UTF_8));
                }
            }
            int status = connection.getResponseCode();
            try (InputStream in = status >= 400 ? connection.getErrorStream() : connection.getInputStream()) {
                return new Reply(status, ApiJson.parse(in == null ? "" : read(in)), retryAfter(status, connection));
            }
        } finally {
            connection.disconnect();
        }
    }

    private static String read(InputStream in) throws IOException {
        Deadline deadline = Deadline.in(ANSWER_TIME);
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        byte[] buffer = new byte[8192];
        for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
            body.write(buffer, 0, count);
            if (deadline.passed()) {
                throw new SocketTimeoutException("its answer did not end in time");
            }
            if (body.size() > MAX_BODY) {
                throw new IOException("its answer is larger than " + (MAX_BODY >> 20) + " MiB");
            }
        }
        return body.toString(StandardCharsets.UTF_8);
    }

    /** Retry-After, in seconds or as a date; else the moment at which DigitalOcean's or Name.com's limit resets. */
    private @Nullable Duration retryAfter(int status, HttpURLConnection connection) {
        int seconds = connection.getHeaderFieldInt("Retry-After", -1);
        if (seconds >= 0) {
            return Duration.ofSeconds(seconds);
        }
        long moment = connection.getHeaderFieldDate("Retry-After", 0) / 1000;
        if (moment <= 0 && status == TOO_MANY_REQUESTS) {
            moment = connection.getHeaderFieldLong(
                    "RateLimit-Reset", connection.getHeaderFieldLong("X-RateLimit-Reset", 0));
        }
        // By the server's own clock where it shows it, as ours may be off.
        long now = connection.getHeaderFieldDate("Date", clock.millis()) / 1000;
        return moment <= 0 || moment > Instant.MAX.getEpochSecond()
                ? null
                : Duration.ofSeconds(Math.max(0, moment - now));
    }

    private String detail(ApiJson body) {
        String said = Stream.concat(Stream.of(body), body.list("errors").stream())
                .flatMap(part -> Stream.of(part.text("message"), part.text("details"), part.text("error")))
                .filter(text -> !text.isBlank())
                .collect(Collectors.joining("; "));
        for (String secret : credentials.secrets()) {
            said = said.replace(secret, "***");
        }
        return said.isEmpty() ? "" : " (" + Printable.line(said) + ")";
    }

    private String remedy(Reply reply) {
        Duration wait = reply.retryAfter();
        if (reply.status() == TOO_MANY_REQUESTS) {
            return "Its rate limit is used up" + (wait == null ? "" : " for another " + Deadline.text(wait))
                    + ": check what else uses this account.";
        }
        if (reply.status() >= 500) {
            return "The fault is on its side, and should pass.";
        }
        if (reply.status() < 400) {
            return "That is not its API's answer: check " + settings.label("endpoint") + " and any proxy.";
        }
        return reply.status() == 404 ? credentials.ifNotFound() : credentials.ifRefused();
    }
}
