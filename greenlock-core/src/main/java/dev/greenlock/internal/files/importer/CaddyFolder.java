package dev.greenlock.internal.files.importer;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Caddy 2's data folder: {@code certificates/<issuer>/<name>/} and {@code acme/<issuer>/users/<email>/}. */
final class CaddyFolder {

    /** The folder itself, a container's /data, and the home of Debian's service. */
    private static final List<String> PLACES = List.of("", "caddy", ".local/share/caddy");

    private static final String OWN_CA = "Caddy's internal CA";

    private CaddyFolder() {}

    static Source read(Path given, TargetCa ca) {
        List<SourceAccount> accounts = new ArrayList<>();
        List<Lineage> lineages = new ArrayList<>();
        for (String place : PLACES) {
            for (Path issuer : SourceFiles.folders(given.resolve(place).resolve("acme"))) {
                for (Path user : SourceFiles.folders(issuer.resolve("users"))) {
                    SourceFiles.ending(user, ".key")
                            .forEach(key -> accounts.add(account(user, key, origin(issuer, ca))));
                }
            }
            for (Path issuer : SourceFiles.folders(given.resolve(place).resolve("certificates"))) {
                for (Path site : SourceFiles.folders(issuer)) {
                    if (SourceFiles.exists(site.resolve(SourceFiles.name(site) + ".crt"))) {
                        lineages.add(lineage(site, issuer, accounts, ca));
                    }
                }
            }
        }
        return new Source("Caddy", "a Caddy folder", accounts, lineages);
    }

    /** Caddy makes one folder name of the directory's URL, and that cannot be undone. */
    private static String origin(Path issuer, TargetCa ca) {
        String name = SourceFiles.name(issuer);
        return letters(name)
                                .equalsIgnoreCase(letters(ca.directory().getAuthority()
                                        + ca.directory().getPath()))
                        || letters(name).equalsIgnoreCase(letters(ca.plain()))
                ? ca.plain()
                : name;
    }

    private static String letters(String text) {
        return text.replaceAll("[^\\w.]", "");
    }

    private static SourceAccount account(Path user, Path key, String origin) {
        Metadata registration = new Metadata(SourceFiles.withEnding(key, ".key", ".json"));
        String url = registration.text("location");
        return new SourceAccount(
                url == null ? user.toString() : url,
                SourceFiles.shown(user),
                origin,
                SourceAccount.keyIn(SourceFiles.at(key)),
                url,
                registration.text("contact"));
    }

    private static Lineage lineage(Path site, Path issuer, List<SourceAccount> accounts, TargetCa ca) {
        String name = SourceFiles.name(site);
        Lineage.Location location = new Lineage.Location(
                SourceFiles.shown(site),
                name.replaceFirst("^wildcard_", "*"),
                SourceFiles.at(site.resolve(name + ".key")),
                List.of(SourceFiles.at(site.resolve(name + ".crt"))),
                List.of());
        // Such names are private ones, which a public CA would refuse for ever.
        if (SourceFiles.name(issuer).equals("local")) {
            return new Lineage(
                    location, new Lineage.Renewal(Set.of(OWN_CA), null, null, null, "it is from " + OWN_CA), ca);
        }
        String origin = origin(issuer, ca);
        String account = new Metadata(site.resolve(name + ".json")).text("issuer_data", "account");
        return new Lineage(
                location,
                new Lineage.Renewal(
                        Set.of(origin), account == null ? SourceAccount.onlyOneAt(origin, accounts) : account),
                ca);
    }
}
