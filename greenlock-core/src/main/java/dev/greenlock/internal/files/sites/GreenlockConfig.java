package dev.greenlock.internal.files.sites;

import dev.greenlock.ChallengeType;
import dev.greenlock.KeyType;
import dev.greenlock.Site;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.TextDecoder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What Greenlock's manager.json or config.json says. Sites are a list, or an object by subject. */
public final class GreenlockConfig {

    private static final Set<String> READ = Set.of(
            "sites", "defaults", "subject", "altnames", "challenges", "subscriberEmail", "agreeToTerms", "deletedAt");

    private static final Map<String, String> READ_BY_SPELLING =
            READ.stream().collect(Collectors.toMap(GreenlockConfig::normalizeOptionName, name -> name));

    /** Without the sites, whose JSON would take more memory than they do. */
    private final JsonValue root;

    private final Map<String, SiteEntry> sites = new LinkedHashMap<>();
    private final Map<String, Integer> lines = new HashMap<>();
    private final Set<String> deleted = new LinkedHashSet<>();
    private final Set<String> basePaths = new LinkedHashSet<>();
    private final Set<String> notes = new LinkedHashSet<>();

    /** Throws {@link JsonValue.Mistake} at the first mistake. */
    public static GreenlockConfig parse(byte[] file) {
        return parse(file, mistake -> {
            throw mistake;
        });
    }

    /** Leaves out a site that has a mistake, and passes the mistake on. */
    public static GreenlockConfig parse(byte[] file, Consumer<JsonValue.Mistake> mistakes) {
        return new GreenlockConfig(JsonValue.parse(TextDecoder.decode(file)), mistakes);
    }

    private GreenlockConfig(JsonValue root, Consumer<JsonValue.Mistake> mistakes) {
        this.root = root.without("sites");
        checkSpelling(root);
        checkSpelling(root.get("defaults"));
        JsonValue all = root.get("sites");
        // Otherwise a mistyped name, or the wrong file, would take every site out of service.
        if (!all.isPresent()
                && !root.get("defaults").isPresent()
                && !root.get("subscriberEmail").isPresent()) {
            throw root.mistake("there is no 'sites'");
        }
        noteStore(root);
        Map<JsonValue, String> entries = new LinkedHashMap<>();
        if (all.isList()) {
            all.items().forEach(entry -> entries.put(entry, ""));
        } else {
            all.members().forEach((subject, entry) -> entries.put(entry, subject));
        }
        entries.forEach((entry, key) -> {
            try {
                add(entry, key);
            } catch (JsonValue.Mistake e) {
                mistakes.accept(e);
            }
        });
    }

    public List<SiteEntry> sites() {
        return List.copyOf(sites.values());
    }

    /** Whether Greenlock was told to drop the site. */
    public boolean isDeleted(String subject) {
        return deleted.contains(subject) && !sites.containsKey(subject);
    }

    /** The folders in which Greenlock's store kept its files, as written. */
    public Set<String> basePaths() {
        return basePaths;
    }

    /** Sentences on what the file asks for and does not get. */
    public Set<String> notes() {
        return notes;
    }

    public @Nullable String directoryUrl() {
        return setting(root, "directoryUrl").text();
    }

    private void add(JsonValue entry, String key) {
        JsonValue subjectValue =
                entry.get("subject").or(new JsonValue("'subject'", entry.line(), key.isEmpty() ? null : key));
        if (entry.get("deletedAt").isTruthy()) {
            String gone = Names.normalizeOrNull(String.valueOf(subjectValue.text()));
            deleted.add(gone == null ? "" : gone);
            return;
        }
        checkSpelling(entry);
        List<String> names = new ArrayList<>();
        if (subjectValue.isPresent()) {
            names.add(checked(subjectValue, Names::normalize));
        }
        for (JsonValue altname : entry.get("altnames").items()) {
            if (altname.isPresent() && !checked(altname, String::isBlank)) {
                names.add(checked(altname, Names::normalize));
            }
        }
        if (names.isEmpty()) {
            throw entry.mistake("the site has no 'subject'");
        }
        Site.Builder site = Site.builder(names);
        readOptions(entry, site);
        DnsModule dns = readChallenges(entry, site);
        noteStore(entry);
        Integer earlier = lines.putIfAbsent(names.get(0), entry.line());
        if (earlier != null) {
            throw entry.mistake("the site " + names.get(0) + " is at line " + earlier + " already");
        }
        sites.put(
                names.get(0),
                new SiteEntry(site.build(), dns, setting(entry, "directoryUrl").text()));
    }

    private void readOptions(JsonValue entry, Site.Builder site) {
        JsonValue email = setting(entry, "subscriberEmail");
        if (email.isTruthy()) {
            checked(email, site::email);
        }
        JsonValue terms = setting(entry, "agreeToTerms").or(setting(entry, "agreeTos"));
        Boolean agreed = terms.asBoolean();
        if (agreed != null) {
            site.agreeToTerms(agreed);
        } else if (terms.isPresent()) {
            checked(terms, text -> site.agreeToTerms(text));
        }
        JsonValue keyType = setting(entry, "serverKeyType");
        if (keyType.isTruthy()) {
            site.keyType(checked(keyType, GreenlockConfig::keyType));
        }
    }

    private @Nullable DnsModule readChallenges(JsonValue entry, Site.Builder site) {
        Map<ChallengeType, JsonValue> challenges = new HashMap<>();
        JsonValue all = setting(entry, "challenges");
        if (all.isList()) {
            all.items()
                    .forEach(one -> challenges.put(
                            checked(one.get("type").or(one.get("module")), GreenlockConfig::challengeType), one));
        } else {
            all.members().forEach((type, one) -> {
                if (one.isTruthy()) {
                    challenges.put(checked(new JsonValue(type, one.line(), type), GreenlockConfig::challengeType), one);
                }
            });
        }
        challenges.forEach((type, challenge) -> {
            String module = challenge.get("module").text();
            if (type != ChallengeType.DNS_01 && module != null && !module.endsWith("-standalone")) {
                notes.add("The " + type + " module " + Printable.quote(module) + " is not used: this server answers"
                        + " that challenge itself. If another server has port 80, set greenlock.http.webroot.");
            }
        });
        // Greenlock writes http-01 into the defaults unasked, so there it is no choice.
        boolean chosen =
                entry.get("challenges").isPresent() || !challenges.keySet().equals(Set.of(ChallengeType.HTTP_01));
        if (chosen) {
            site.challenges(challenges.keySet().stream().sorted().toArray(ChallengeType[]::new));
        }
        JsonValue dns = challenges.get(ChallengeType.DNS_01);
        return dns == null ? null : new DnsModule(dns);
    }

    /** As in Greenlock: the site's own value, else the top level's, else that under "defaults". */
    private JsonValue setting(JsonValue entry, String name) {
        return entry.get(name).or(root.get(name)).or(root.get("defaults").get(name));
    }

    private void noteStore(JsonValue entry) {
        JsonValue store = setting(entry, "store");
        String basePath = store.isText()
                ? null
                : store.get("basePath").or(store.get("configDir")).text();
        if (basePath != null) {
            basePaths.add(basePath);
        }
    }

    /** Greenlock and its users keep more in these files than we read, so only a near miss is a mistake. */
    private static void checkSpelling(JsonValue object) {
        object.members().forEach((name, value) -> {
            String known = READ.contains(name) ? null : READ_BY_SPELLING.get(normalizeOptionName(name));
            if (known != null) {
                throw value.mistake(Printable.quote(name) + " should be '" + known + "'");
            }
        });
    }

    private static String normalizeOptionName(String name) {
        String plain = name.strip().toLowerCase(Locale.ROOT).replace("-", "").replace("_", "");
        return plain.endsWith("s") ? plain.substring(0, plain.length() - 1) : plain;
    }

    private static <T> T checked(JsonValue value, Function<String, T> reader) {
        String text = value.text();
        if (text != null && text.indexOf('\uFFFD') >= 0) {
            throw value.mistake("it has a letter in an unknown encoding, so save the file as UTF-8");
        }
        try {
            return reader.apply(text == null ? "" : text);
        } catch (IllegalArgumentException e) {
            throw value.mistake(String.valueOf(e.getMessage()).replaceFirst("\\.$", ""));
        }
    }

    private static ChallengeType challengeType(String text) {
        return Arrays.stream(ChallengeType.values())
                .filter(type -> text.toLowerCase(Locale.ROOT).contains(type.toString()))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "the challenge " + Printable.quote(text) + " is not http-01, tls-alpn-01 or dns-01"));
    }

    private static KeyType keyType(String text) {
        return switch (text.toUpperCase(Locale.ROOT).replaceAll("[-_ ]", "")) {
            case "EC", "ECDSA", "ECP256", "ECDSAP256", "EC256", "P256" -> KeyType.EC_P256;
            case "ECP384", "ECDSAP384", "EC384", "P384" -> KeyType.EC_P384;
            case "RSA", "RSA2048" -> KeyType.RSA_2048;
            case "RSA3072" -> KeyType.RSA_3072;
            case "RSA4096" -> KeyType.RSA_4096;
            default ->
                throw new IllegalArgumentException("the serverKeyType " + Printable.quote(text)
                        + " is not EC-P256, EC-P384, RSA-2048, RSA-3072 or RSA-4096");
        };
    }
}
