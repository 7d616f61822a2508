package dev.greenlock.internal.dns.provider;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.dns.provider.ApiStandIn.Request;
import dev.greenlock.internal.dns.provider.ApiStandIn.Response;
import dev.greenlock.spi.DnsProvider;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class CloudflareProviderIT extends RecordApiContract {

    private static final String RECORDS = "/client/v4/zones/live/dns_records";

    @Override
    DnsProvider providerWith(String token) {
        return new CloudflareProvider(
                ProviderSettings.ofProperties(
                        "cloudflare", Map.of("token", token, "endpoint", standIn.url() + "/client/v4/")),
                Clock.systemUTC());
    }

    @Test
    void createWhoseAnswerWasLostIsNoErrorWhenRefusedAsADuplicate() {
        String name = "_acme-challenge.lost." + ZONE;
        standIn.next.addAll(List.of(this::answer, this::answer, request -> {
            answer(request);
            return new Response(504, "", Map.of());
        }));

        provider().add(ZONE, name, "once");

        assertThat(valuesAt(name)).containsExactly("once");
    }

    @Override
    Response answer(Request request) {
        if (!("Bearer " + TOKEN).equals(request.headers().getFirst("Authorization"))) {
            return error(403, 9109, "Invalid access token");
        }
        if (request.is("GET", "/client/v4/zones") && request.number("per_page", 20) <= 50) {
            List<?> zones = ZONE.equals(request.query().get("name"))
                    ? List.of(
                            Map.of("id", "old", "name", ZONE, "status", "moved"),
                            Map.of("id", "live", "name", ZONE, "status", "active"))
                    : List.of();
            return listing(zones, 1, zones.isEmpty() ? 0 : 1);
        }
        if (request.is("GET", RECORDS)) {
            List<Row> all = rowsWhere(row -> row.type().equals(request.query().getOrDefault("type", row.type()))
                    && row.name().equals(request.query().getOrDefault("name", row.name())));
            int size = request.number("per_page", 100);
            int page = request.number("page", 1);
            return listing(
                    page(all, page, size).stream()
                            .map(CloudflareProviderIT::json)
                            .toList(),
                    page,
                    (all.size() + size - 1) / size);
        }
        if (request.is("POST", RECORDS)) {
            return create(request.json());
        }
        if (request.is("DELETE", RECORDS + "/\\d+")) {
            return delete(request) ? result(Map.of("id", "gone")) : error(404, 81044, "Record does not exist.");
        }
        return error(400, 7003, "Could not route to " + request.path());
    }

    private Response create(ApiJson body) {
        String name = body.text("name");
        long ttl = body.number("ttl");
        if (!name.endsWith(ZONE) || !body.text("content").matches("\"[^\"]{1,255}\"") || (ttl != 1 && ttl < 60)) {
            return error(400, 1004, "DNS Validation Error");
        }
        String text = body.text("content").replace("\"", "");
        return valuesAt(name).contains(text)
                ? error(400, 81058, "An identical record already exists.")
                : result(json(store(body.text("type"), name, text)));
    }

    private static Map<String, ?> json(Row row) {
        return Map.of(
                "id",
                String.valueOf(row.id()),
                "type",
                row.type(),
                "name",
                row.name(),
                "content",
                '"' + row.text() + '"');
    }

    private static Response listing(List<?> items, int page, int pages) {
        return Response.json(
                200,
                Map.of("success", true, "result", items, "result_info", Map.of("page", page, "total_pages", pages)));
    }

    private static Response result(Object result) {
        return Response.json(200, Map.of("success", true, "errors", List.of(), "result", result));
    }

    private static Response error(int status, int code, String message) {
        return Response.json(
                status, Map.of("success", false, "errors", List.of(Map.of("code", code, "message", message))));
    }
}
