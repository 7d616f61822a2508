package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.catalog.BuiltInProvider;
import dev.greenlock.internal.dns.catalog.BuiltInProvider.Setting;
import java.time.Clock;
import java.util.List;
import java.util.Map;

/** DigitalOcean's API, version 2. */
@BuiltInProvider(
        name = "digitalocean",
        description = "DigitalOcean's API.",
        settings = {
            @Setting(
                    name = "token",
                    secret = true,
                    description = "Personal access token that may read, create, update and delete domains."),
            @Setting(name = "endpoint", description = "Base URL of the API, if not https://api.digitalocean.com/v2.")
        })
final class DigitalOceanProvider extends RecordApiProvider {

    private static final int TTL = 60;

    DigitalOceanProvider(ProviderSettings settings, Clock clock) {
        super(new JsonApi(
                "DigitalOcean",
                "https://api.digitalocean.com/v2",
                "Bearer " + settings.credential("token", "a personal access token with the domain scopes"),
                settings,
                clock));
    }

    @Override
    String pathOf(String zone) {
        return "/domains/" + JsonApi.encode(zone) + "/records";
    }

    @Override
    List<ApiJson> find(String path, TxtRecord record) {
        // The filter takes the full name, while the records hold it without the zone.
        String query = "?per_page=200&type=TXT&name=" + JsonApi.encode(record.name());
        return api
                .list(
                        path + query,
                        "domain_records",
                        page -> !page.at("links").at("pages").text("next").isEmpty())
                .stream()
                .filter(found ->
                        found.text("name").equalsIgnoreCase(hostOf(record)) && hasValue(found.text("data"), record))
                .toList();
    }

    @Override
    Map<String, ?> bodyOf(TxtRecord record) {
        return Map.of("type", "TXT", "name", hostOf(record), "data", record.value(), "ttl", TTL);
    }
}
