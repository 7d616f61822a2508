package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.catalog.BuiltInProvider;
import dev.greenlock.internal.dns.catalog.BuiltInProvider.Setting;
import dev.greenlock.internal.dns.lookup.DnsException;
import java.time.Clock;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** Cloudflare's API, version 4. */
@BuiltInProvider(
        name = "cloudflare",
        description = "Cloudflare's API.",
        settings = {
            @Setting(
                    name = "token",
                    secret = true,
                    description = "API token with the permissions Zone:Read and DNS:Edit."),
            @Setting(
                    name = "endpoint",
                    description = "Base URL of the API, if not https://api.cloudflare.com/client/v4.")
        })
final class CloudflareProvider extends RecordApiProvider {

    private static final int LEAST_TTL = 60;

    private final String tokenLabel;

    CloudflareProvider(ProviderSettings settings, Clock clock) {
        super(new JsonApi(
                "Cloudflare",
                "https://api.cloudflare.com/client/v4",
                "Bearer " + settings.credential("token", "an API token with the permissions Zone:Read and DNS:Edit"),
                settings,
                clock));
        this.tokenLabel = settings.label("token");
    }

    @Override
    String pathOf(String zone) {
        // Other accounts may hold the same name, pending or moved away.
        return api
                .list("/zones?per_page=50&name=" + JsonApi.encode(zone), "result", CloudflareProvider::hasNext)
                .stream()
                .max(Comparator.comparing(found -> found.text("status").equals("active")))
                .map(found -> "/zones/" + JsonApi.encode(found.text("id")) + "/dns_records")
                .orElseThrow(() -> new DnsException("Cloudflare shows no zone " + zone + " to this token. Give "
                        + tokenLabel + " the permissions Zone:Read and DNS:Edit for that zone."));
    }

    @Override
    List<ApiJson> find(String path, TxtRecord record) {
        String query = "?per_page=100&type=TXT&name=" + JsonApi.encode(record.name());
        return api.list(path + query, "result", CloudflareProvider::hasNext).stream()
                .filter(found -> hasValue(found.text("content"), record))
                .toList();
    }

    @Override
    Map<String, ?> bodyOf(TxtRecord record) {
        return Map.of("type", "TXT", "name", record.name(), "content", '"' + record.value() + '"', "ttl", LEAST_TTL);
    }

    private static boolean hasNext(ApiJson page) {
        return page.at("result_info").number("page") < page.at("result_info").number("total_pages");
    }
}
