package dev.greenlock.localca;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An HTTP response under construction. */
final class Response {

    private static final DateTimeFormatter DATE = DateTimeFormatter.ofPattern(
                    "EEE, dd MMM yyyy HH:mm:ss 'GMT'", Locale.US)
            .withZone(ZoneOffset.UTC);

    private final int status;
    private final StringBuilder headers = new StringBuilder();
    private byte[] body = new byte[0];
    private int repeats = 1;
    private List<Identifier> names = List.of();

    Response(int status) {
        this.status = status;
    }

    static Response of(int status, String contentType, String body) {
        Response response = new Response(status).header("Content-Type", contentType);
        response.body = body.getBytes(UTF_8);
        return response;
    }

    static Response json(int status, Map<String, ?> body) {
        return of(status, "application/json", Json.write(body));
    }

    static String date(Instant time) {
        return DATE.format(time);
    }

    Response header(String name, Object value) {
        headers.append(name).append(": ").append(value).append("\r\n");
        return this;
    }

    /** Notes the names that the answer is about, for the faults that are narrowed to one. */
    Response about(List<Identifier> names) {
        this.names = names;
        return this;
    }

    List<Identifier> names() {
        return names;
    }

    Response link(URI target, String relation) {
        return header("Link", "<" + target + ">;rel=\"" + relation + "\"");
    }

    Response retryAfter(@Nullable Duration wait) {
        return wait == null ? this : header("Retry-After", wait.toSeconds());
    }

    void spoil(Garbage garbage) {
        switch (garbage) {
            case TRUNCATED_JSON -> body = Arrays.copyOf(body, body.length / 2);
            case EMPTY -> body = new byte[0];
            case HUGE -> {
                body = " ".repeat(64 * 1024).getBytes(US_ASCII);
                repeats = 4096;
            }
            case HTML, WRONG_KEY, WRONG_NAMES -> {
                // These take the place of the real response earlier on.
            }
        }
    }

    void write(OutputStream out, boolean headOnly) throws IOException {
        String length = status == 204 ? "" : "Content-Length: " + (long) body.length * repeats + "\r\n";
        out.write(("HTTP/1.1 " + status + " \r\n" + headers + length + "\r\n").getBytes(ISO_8859_1));
        for (int i = 0; i < repeats && !headOnly && status != 204; i++) {
            out.write(body);
        }
        out.flush();
    }
}
