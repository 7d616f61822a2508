package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.PemException;
import dev.greenlock.internal.pem.TextDecoder;
import dev.greenlock.internal.support.SettingException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads acme-dns accounts: one from properties, and any number from the JSON that other ACME clients keep. */
final class AcmeDnsAccounts {

    private static final String EXAMPLE = "https://auth.example.org";

    /**
     * @param domain the name that the JSON files it under
     * @param source the setting that it comes from
     */
    record Account(
            String endpoint,
            String username,
            String password,
            String subdomain,
            String fullDomain,
            @Nullable String domain,
            String source) {

        @Override
        public String toString() {
            return subdomain;
        }
    }

    private AcmeDnsAccounts() {}

    /** Never empty. No error shows the setting's value or the file's text, which hold passwords. */
    static List<Account> read(ProviderSettings settings) {
        List<Account> accounts = new ArrayList<>();
        String json = settings.find("accounts");
        if (json == null
                || Stream.of("username", "password", "subdomain").anyMatch(key -> settings.find(key) != null)) {
            accounts.add(fromProperties(settings));
        }
        if (json != null) {
            ApiJson root = ApiJson.parse(json.startsWith("{") ? json : load(json, settings));
            if (!(root.value() instanceof Map<?, ?> byDomain) || byDomain.isEmpty()) {
                throw unusable(settings, "it is not a JSON object with an account in it");
            }
            if (root.text("username").isEmpty() && root.text("password").isEmpty()) {
                byDomain.forEach((domain, account) ->
                        accounts.add(fromJson(new ApiJson(account), Names.normalizeOrNull("" + domain), settings)));
            } else {
                accounts.add(fromJson(root, null, settings));
            }
        }
        return accounts;
    }

    private static Account fromProperties(ProviderSettings settings) {
        String username = settings.credential(
                "username", "the username that acme-dns gave at registration, or set " + settings.label("accounts"));
        String password = settings.credential("password", "the password that acme-dns gave at registration");
        // People give the fulldomain here too.
        String name = settings.credential("subdomain", "the subdomain that acme-dns gave at registration")
                .toLowerCase(Locale.ROOT);
        return new Account(
                endpoint("", settings),
                username,
                password,
                name.replaceFirst("\\..*", ""),
                name.contains(".") ? name : "",
                null,
                settings.label("username") + " and password");
    }

    private static Account fromJson(ApiJson account, @Nullable String domain, ProviderSettings settings) {
        for (String field : List.of("username", "password", "subdomain")) {
            if (!account.text(field).strip().matches("[!-~]+")) {
                String which = domain == null ? "an account" : "the account of " + domain;
                throw unusable(settings, which + " has no usable '" + field + "'");
            }
        }
        return new Account(
                endpoint(account.text("server_url").strip(), settings),
                account.text("username").strip(),
                account.text("password").strip(),
                account.text("subdomain").strip().toLowerCase(Locale.ROOT),
                Objects.requireNonNullElse(Names.hostOrNull(account.text("fulldomain")), ""),
                domain == null ? null : Names.withoutWildcard(domain),
                settings.label("accounts"));
    }

    /** There is no default: the public server would be sent the password of a private one. */
    private static String endpoint(String ofAccount, ProviderSettings settings) {
        if (settings.find("endpoint") == null && !ofAccount.isEmpty()) {
            String url = ProviderSettings.baseUrl(ofAccount);
            if (url == null) {
                throw unusable(settings, "a 'server_url' is not an http or https URL");
            }
            return url;
        }
        settings.require("endpoint", "the URL of the acme-dns server's API, such as " + EXAMPLE);
        return settings.endpoint(EXAMPLE).replaceFirst("/update$", "");
    }

    private static String load(String location, ProviderSettings settings) {
        try {
            Path file = Path.of(location.replaceFirst("^file:(//(?=/))?", "")
                    .replaceFirst("^~(?=/)", Matcher.quoteReplacement(System.getProperty("user.home"))));
            if (!Files.isRegularFile(file)) {
                throw unusable(settings, "there is no file at that path, which is not shown since it may be secret");
            }
            try (InputStream in = Files.newInputStream(file)) {
                return TextDecoder.decode(TextDecoder.read(in, TextDecoder.MAX_BYTES));
            } catch (IOException | PemException e) {
                throw unusable(
                        settings,
                        "the file cannot be read (" + e.getClass().getSimpleName() + ": " + Printable.cause(e) + ")");
            }
        } catch (InvalidPathException e) {
            throw unusable(settings, "it is neither a path nor JSON");
        }
    }

    private static SettingException unusable(ProviderSettings settings, String cause) {
        return new SettingException(
                settings.label("accounts") + " cannot be used: " + cause + ".",
                "Give a readable JSON file with the answer of acme-dns's /register, or with such answers by domain.");
    }
}
