package dev.greenlock.internal.files.sites;

import dev.greenlock.internal.name.Printable;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A Greenlock dns-01 module with its options, put in our terms. Equal modules use the same credentials. */
public final class DnsModule {

    /** By our provider: the module's options, and our names for them. Nothing else is passed on, so no command. */
    private static final Map<String, Map<String, String>> OPTIONS = Map.of(
            "cloudflare", Map.of("token", "token"),
            "digitalocean", Map.of("token", "token", "baseUrl", "endpoint"),
            "namecom", Map.of("username", "username", "token", "token", "baseUrl", "endpoint"),
            "route53",
                    Map.of(
                            "accessKeyId", "access-key-id",
                            "AWS_ACCESS_KEY_ID", "access-key-id",
                            "secretAccessKey", "secret-access-key",
                            "AWS_SECRET_ACCESS_KEY", "secret-access-key"));

    private final String module;
    private final int line;
    private final String provider;
    private final Map<String, String> settings = new HashMap<>();

    DnsModule(JsonValue challenge) {
        JsonValue name = challenge.get("module");
        String text = name.text();
        if (text == null || text.isBlank()) {
            throw challenge.mistake("the dns-01 challenge names no 'module'");
        }
        module = text.strip();
        line = name.line();
        String kind = module.toLowerCase(Locale.ROOT)
                .replaceFirst("^(@[^/]+/)?acme-dns-01-", "")
                .replace("namedotcom", "namecom");
        provider = OPTIONS.containsKey(kind) ? kind : module;
        OPTIONS.getOrDefault(kind, Map.of()).forEach((option, setting) -> {
            String value = challenge.get(option).text();
            if (value != null && !value.isBlank()) {
                settings.put(setting, setting.equals("endpoint") ? endpoint(value.strip()) : value.strip());
            }
        });
    }

    /** The modules' base URLs end in DigitalOcean's collection, and in the API that Name.com has since replaced. */
    private static String endpoint(String baseUrl) {
        return baseUrl.replaceFirst("/domains/?$", "")
                .replaceFirst("^https?://(api(\\.dev)?\\.name\\.com)/v4/?$", "https://$1/core/v1");
    }

    /** Our provider's name. For a module that we do not know it is the module's own, which a bean may have. */
    public String provider() {
        return provider;
    }

    public boolean isKnown() {
        return OPTIONS.containsKey(provider);
    }

    /** By their names under {@code greenlock.dns.<provider>}. Empty where the properties must supply them. */
    public Map<String, String> settings() {
        return Map.copyOf(settings);
    }

    int line() {
        return line;
    }

    /** What to do about a module that is not known. */
    public String remedyIfUnknown() {
        return "Use acme-dns-01-cloudflare, -digitalocean, -namedotcom or -route53, or rfc2136 or exec with their"
                + " greenlock.dns properties, or define a DnsProvider bean named " + this + ".";
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof DnsModule that && provider.equals(that.provider) && settings.equals(that.settings);
    }

    @Override
    public int hashCode() {
        return Objects.hash(provider, settings);
    }

    @Override
    public String toString() {
        return Printable.quote(module);
    }
}
