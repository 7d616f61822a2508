package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.catalog.BuiltInProvider;
import dev.greenlock.internal.dns.catalog.BuiltInProvider.Setting;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.util.Base64;
import java.util.List;
import java.util.Map;

/** Name.com's Core API, version 1. */
@BuiltInProvider(
        name = "namecom",
        description = "Name.com's API.",
        settings = {
            @Setting(name = "username", description = "Account's user name."),
            @Setting(name = "token", secret = true, description = "API token."),
            @Setting(name = "endpoint", description = "Base URL of the API, if not https://api.name.com/core/v1.")
        })
final class NameComProvider extends RecordApiProvider {

    private static final int LEAST_TTL = 300;

    NameComProvider(ProviderSettings settings, Clock clock) {
        super(new JsonApi("Name.com", "https://api.name.com/core/v1", authorization(settings), settings, clock));
    }

    @Override
    String pathOf(String zone) {
        return "/domains/" + JsonApi.encode(zone) + "/records";
    }

    @Override
    List<ApiJson> find(String path, TxtRecord record) {
        // There is no filter, and a field with an empty value, such as the apex's host, is left out.
        return api.list(path + "?perPage=500", "records", page -> page.number("nextPage") > 0).stream()
                .filter(found -> found.text("type").equals("TXT") && hasValue(found.text("answer"), record))
                .filter(found ->
                        (found.text("host").isEmpty() ? "@" : found.text("host")).equalsIgnoreCase(hostOf(record)))
                .toList();
    }

    @Override
    Map<String, ?> bodyOf(TxtRecord record) {
        return Map.of("type", "TXT", "host", hostOf(record), "answer", record.value(), "ttl", LEAST_TTL);
    }

    private static String authorization(ProviderSettings settings) {
        String pair = settings.credential("username", "the account's user name") + ":"
                + settings.credential("token", "an API token");
        return "Basic " + Base64.getEncoder().encodeToString(pair.getBytes(StandardCharsets.US_ASCII));
    }
}
