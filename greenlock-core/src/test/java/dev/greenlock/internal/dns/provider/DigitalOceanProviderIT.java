package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.provider.ApiStandIn.Request;
import dev.greenlock.internal.dns.provider.ApiStandIn.Response;
import dev.greenlock.spi.DnsProvider;
import java.time.Clock;
import java.util.List;
import java.util.Map;

class DigitalOceanProviderIT extends RecordApiContract {

    private static final String RECORDS = "/v2/domains/" + ZONE + "/records";

    @Override
    DnsProvider providerWith(String token) {
        return new DigitalOceanProvider(
                ProviderSettings.ofProperties(
                        "digitalocean", Map.of("token", token, "endpoint", standIn.url() + "/v2")),
                Clock.systemUTC());
    }

    @Override
    Response answer(Request request) {
        if (!("Bearer " + TOKEN).equals(request.headers().getFirst("Authorization"))) {
            return error(401, "unauthorized", "Unable to authenticate you.");
        }
        if (request.is("GET", RECORDS)) {
            List<Row> all = rowsWhere(row -> row.type().equals(request.query().getOrDefault("type", row.type()))
                    && row.name().equals(request.query().getOrDefault("name", row.name())));
            int size = Math.min(200, request.number("per_page", 20));
            int page = request.number("page", 1);
            Map<String, ?> links = page * size < all.size()
                    ? Map.of("pages", Map.of("next", standIn.url() + RECORDS + "?page=" + (page + 1)))
                    : Map.of();
            return Response.json(
                    200,
                    Map.of(
                            "domain_records",
                            page(all, page, size).stream()
                                    .map(DigitalOceanProviderIT::json)
                                    .toList(),
                            "links",
                            links));
        }
        if (request.is("POST", RECORDS)) {
            ApiJson body = request.json();
            return body.text("name").isEmpty() || body.text("data").isEmpty() || body.number("ttl") < 30
                    ? error(422, "unprocessable_entity", "The record is not valid.")
                    : Response.json(
                            201,
                            Map.of(
                                    "domain_record",
                                    json(store(body.text("type"), fullName(body.text("name")), body.text("data")))));
        }
        return request.is("DELETE", RECORDS + "/\\d+") && delete(request)
                ? noContent()
                : error(404, "not_found", "The resource you requested could not be found.");
    }

    private static Map<String, ?> json(Row row) {
        return Map.of("id", row.id(), "type", row.type(), "name", host(row, "@"), "data", row.text());
    }

    private static Response error(int status, String id, String message) {
        return Response.json(status, Map.of("id", id, "message", message));
    }
}
