package dev.greenlock.internal.dns.provider;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.dns.provider.ApiStandIn.Response;
import dev.greenlock.testing.FreePorts;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JsonApiIT {

    private final ApiStandIn standIn = new ApiStandIn(request -> Response.json(200, Map.of()));
    private final JsonApi api = at(standIn.url());

    @AfterEach
    void stop() {
        standIn.close();
    }

    @Test
    void shortRetryAfterIsWaitedOutAndTheRequestRepeated() {
        standIn.next.add(request -> new Response(429, "", Map.of("Retry-After", "1")));
        long start = System.nanoTime();

        api.post("/records", Map.of("a", 1));

        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofSeconds(1));
        assertThat(standIn.requests).extracting(ApiStandIn.Request::body).containsExactly("{\"a\":1}", "{\"a\":1}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"seconds", "date", "RateLimit-Reset", "X-RateLimit-Reset"})
    void longRateLimitFailsAtOnceAndSaysHowLong(String form) {
        Instant end = Instant.now().plusSeconds(3590);
        Map<String, String> header = switch (form) {
            case "seconds" -> Map.of("Retry-After", "3590");
            case "date" ->
                Map.of("Retry-After", DateTimeFormatter.RFC_1123_DATE_TIME.format(end.atZone(ZoneOffset.UTC)));
            default -> Map.of(form, String.valueOf(end.getEpochSecond()));
        };
        standIn.next.add(request -> new Response(429, "", header));

        assertThatThrownBy(() -> api.delete("/records/1")).hasMessageMatching(".*used up for another 35\\d\\ds.*");
        assertThat(standIn.requests).hasSize(1);
    }

    @Test
    void serverErrorIsTriedThreeTimes() {
        for (int i = 0; i < 3; i++) {
            standIn.next.add(request -> new Response(502, "<html>", Map.of()));
        }

        assertThatThrownBy(() -> api.delete("/records/1"))
                .hasMessageContaining("answered DELETE /records/1 with status 502");
        assertThat(standIn.requests).hasSize(3);
    }

    @Test
    void recordThatIsGoneAlreadyCountsAsDeleted() {
        standIn.next.add(request -> Response.json(404, Map.of("message", "Not Found")));

        api.delete("/records/1");

        assertThat(standIn.requests).hasSize(1);
    }

    @Test
    void redirectAndForeignPageAreErrorsNotEmptyLists() {
        standIn.next.add(request -> new Response(302, "", Map.of("Location", standIn.url() + "/elsewhere")));
        standIn.next.add(request -> new Response(200, "<html>Log in</html>", Map.of()));

        for (int i = 0; i < 2; i++) {
            assertThatThrownBy(() -> api.list("/records?a=b", "records", page -> false))
                    .hasMessageContaining("greenlock.dns.vendor.endpoint");
        }
        assertThat(standIn.requests).extracting(ApiStandIn.Request::path).containsOnly("/records");
    }

    @Test
    void echoedTokenAndLineBreaksStayOutOfTheMessage() {
        standIn.next.add(request -> Response.json(401, Map.of("message", "Bad token\ns3cret")));

        assertThatThrownBy(() -> api.delete("/records/1")).hasMessageContaining("(Bad token ***)");
    }

    @Test
    void endlessListingIsCutOff() {
        assertThatThrownBy(() -> api.list("/records?a=b", "records", page -> true))
                .hasMessageContaining("more than 200 pages");
    }

    @Test
    void closedEndpointIsReachedOnlyThroughTheJvmsProxy() {
        JsonApi closed = at("http://127.0.0.1:" + FreePorts.next());
        assertThatThrownBy(() -> closed.delete("/records/1")).hasMessageContaining("could not be reached");

        Properties before = (Properties) System.getProperties().clone();
        try {
            System.setProperty("http.proxyHost", "127.0.0.1");
            System.setProperty("http.proxyPort", String.valueOf(standIn.port()));
            System.setProperty("http.nonProxyHosts", "");
            closed.delete("/records/1");
        } finally {
            System.setProperties(before);
        }
        assertThat(standIn.requests).hasSize(1);
    }

    private static JsonApi at(String url) {
        ProviderSettings settings = ProviderSettings.ofProperties("vendor", Map.of("token", "s3cret"));
        return new JsonApi("Vendor", url, "Bearer s3cret", settings, Clock.systemUTC());
    }
}
