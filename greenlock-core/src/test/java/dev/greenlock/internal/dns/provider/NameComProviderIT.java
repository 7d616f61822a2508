package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.provider.ApiStandIn.Request;
import dev.greenlock.internal.dns.provider.ApiStandIn.Response;
import dev.greenlock.spi.DnsProvider;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;

class NameComProviderIT extends RecordApiContract {

    private static final String RECORDS = "/core/v1/domains/" + ZONE + "/records";

    @Override
    DnsProvider providerWith(String token) {
        return new NameComProvider(
                ProviderSettings.ofProperties(
                        "namecom", Map.of("username", "ann", "token", token, "endpoint", standIn.url() + "/core/v1")),
                Clock.systemUTC());
    }

    @Override
    Response answer(Request request) {
        String expected =
                "Basic " + Base64.getEncoder().encodeToString(("ann:" + TOKEN).getBytes(StandardCharsets.UTF_8));
        if (!expected.equals(request.headers().getFirst("Authorization"))) {
            return Response.json(403, Map.of("message", "Permission denied", "details", "Failed authentication"));
        }
        if (request.is("GET", RECORDS)) {
            int size = Math.min(1000, request.number("perPage", 500));
            int page = request.number("page", 1);
            Map<String, Object> body = new HashMap<>();
            if (!rows.isEmpty()) {
                body.put(
                        "records",
                        page(rows, page, size).stream()
                                .map(NameComProviderIT::json)
                                .toList());
            }
            body.put("nextPage", page * size < rows.size() ? page + 1 : null);
            return Response.json(200, body);
        }
        if (request.is("POST", RECORDS)) {
            ApiJson body = request.json();
            String name = fullName(body.text("host"));
            return body.text("answer").isEmpty()
                            || body.number("ttl") < 300
                            || valuesAt(name).contains(body.text("answer"))
                    ? Response.json(400, Map.of("message", "Invalid Argument"))
                    : Response.json(200, json(store(body.text("type"), name, body.text("answer"))));
        }
        return request.is("DELETE", RECORDS + "/\\d+") && delete(request)
                ? noContent()
                : Response.json(404, Map.of("message", "Not Found"));
    }

    private static Map<String, ?> json(Row row) {
        Map<String, Object> json = new HashMap<>(Map.of(
                "id",
                row.id(),
                "type",
                row.type(),
                "host",
                host(row, ""),
                "fqdn",
                row.name() + ".",
                "answer",
                row.text()));
        json.remove("host", "");
        return json;
    }
}
