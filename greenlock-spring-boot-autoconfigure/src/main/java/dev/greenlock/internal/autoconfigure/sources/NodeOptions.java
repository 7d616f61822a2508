package dev.greenlock.internal.autoconfigure.sources;

import dev.greenlock.internal.name.Mojibake;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The options of Node's Greenlock, put in our terms. None of them is secret. */
final class NodeOptions {

    private record Counterpart(String pattern, UnaryOperator<String> value) {}

    private static final Map<String, Counterpart> COUNTERPARTS = new HashMap<>();

    private static final Set<String> NEEDLESS = Set.of(
            "maintaineremail",
            "communitymember",
            "securityupdates",
            "maintainerupdates",
            "telemetry",
            "packageagent",
            "packageroot",
            "accountkeytype",
            "serverid",
            "version",
            "cluster",
            "renewstagger",
            "storemodule");

    static {
        add("staging", "greenlock.acme.server", on -> isOn(on) ? "letsencrypt-staging" : "letsencrypt");
        add("server directoryUrl", "greenlock.acme.server", NodeOptions::server);
        add("subscriberEmail", "greenlock.email");
        add("agreeTos", "greenlock.agree-to-terms");
        add("subject altnames approvedDomains approveDomains servernames", "greenlock.domains");
        add("altnames[n] approvedDomains[n] approveDomains[n] servernames[n]", "greenlock.domains[n]");
        add("sites[n].subject sites[n].altnames", "greenlock.sites[n].domains");
        add("sites[n].altnames[n]", "greenlock.sites[n].domains[n]");
        add("sites[n].subscriberEmail", "greenlock.sites[n].email");
        add("configDir store.basePath", "greenlock.store.directory");
        add("configFile manager.configFile", "greenlock.sites-file");
        add("challengeType", "greenlock.challenges");
        add("webrootPath challenges.http-01.webroot", "greenlock.http.webroot");
        add(
                "challenges.dns-01.module",
                "greenlock.dns.provider",
                module -> module.replaceFirst(".*acme-dns-01-", "").replace("namedotcom", "namecom"));
        add("rsaKeySize", "greenlock.key-type", bits -> "rsa-" + bits);
        add(
                "serverKeyType",
                "greenlock.key-type",
                type -> type.toLowerCase(Locale.ROOT).replaceFirst("^(ec-?)?p-?", "ec-p"));
        add("renewWithin renewOffset", "greenlock.renewal.renew-within", NodeOptions::duration);
        add("renewBy", "greenlock.renewal.renew-by", NodeOptions::duration);
        add("servername", "greenlock.tls.default-name");
        add("skipChallengeTest skipDryRun", "greenlock.preflight.enabled", skip -> String.valueOf(!isOn(skip)));
        add("debug", "logging.level.dev.greenlock", on -> isOn(on) ? "debug" : "info");
    }

    private NodeOptions() {}

    private static void add(String options, String pattern) {
        add(options, pattern, UnaryOperator.identity());
    }

    private static void add(String options, String pattern, UnaryOperator<String> value) {
        for (String option : options.split(" ", -1)) {
            COUNTERPARTS.put(SettingName.of(option).letters(), new Counterpart(pattern, value));
        }
    }

    /** A sentence on what to do, or null if Node has no such option. */
    static @Nullable String remedy(SettingName name, GivenSetting given, String value) {
        if (NEEDLESS.contains(name.lettersFrom(1))) {
            return "It is an option of Node's Greenlock that has no counterpart here: remove it.";
        }
        Counterpart ours = COUNTERPARTS.get(name.lettersFrom(1));
        if (ours == null) {
            return null;
        }
        String text = Mojibake.repair(value).strip().replaceAll("[\"'\\[\\]]", "");
        // A URL's user name or query may be secret after all, and so may what looks like no option's value.
        boolean plain = text.matches("[\\p{L}\\p{N} .,:@*/\\\\~_+${}-]{1,300}") && !text.matches(".*//.*@.*");
        return "That is how Node's Greenlock spells it. Write instead: "
                + given.line(name.fill(ours.pattern()), plain ? ours.value().apply(text) : "<its value>");
    }

    private static boolean isOn(String value) {
        return !Set.of("false", "no", "off", "0").contains(value.toLowerCase(Locale.ROOT));
    }

    /** Let's Encrypt's first API, which version 2 could name, is shut down. */
    private static String server(String value) {
        if (value.equals("staging") || value.contains("//acme-staging.api.letsencrypt.org")) {
            return "letsencrypt-staging";
        }
        return value.equals("production") || value.contains("//acme-v01.api.letsencrypt.org") ? "letsencrypt" : value;
    }

    /** Version 2 counts milliseconds, and later ones write 45 days before expiry as -45d. */
    private static String duration(String value) {
        String time = value.replaceFirst("^-", "");
        if (time.matches("\\d{1,4}w")) {
            return 7 * Integer.parseInt(time.replace("w", "")) + "d";
        }
        if (!time.matches("\\d{1,18}")) {
            return time;
        }
        long day = Duration.ofDays(1).toMillis();
        return Long.parseLong(time) % day == 0 ? Long.parseLong(time) / day + "d" : time + "ms";
    }
}
