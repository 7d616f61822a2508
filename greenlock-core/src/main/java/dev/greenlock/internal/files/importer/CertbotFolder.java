package dev.greenlock.internal.files.importer;

import dev.greenlock.internal.files.CaDirectories;
import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.files.sites.GreenlockConfig;
import dev.greenlock.internal.files.sites.JsonValue;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.pem.TextDecoder;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A folder of certbot's, or of Greenlock's, which took over its layout. */
final class CertbotFolder {

    private static final List<String> CONFIG_FILES =
            List.of("greenlock.d/config.json", "manager.json", "config.json", "greenlock.json");

    private static final List<String> SIGNS = List.of("live", "renewal", ".greenlockrc", "greenlock.d", "manager.json");
    private static final String REMEDY = "Name the folder of certbot, Caddy, lego, acme.sh or Greenlock, such as"
            + " /etc/letsencrypt, or Traefik's acme.json.";

    private final TargetCa ca;
    private final List<SourceAccount> accounts = new ArrayList<>();
    private final List<Lineage> lineages = new ArrayList<>();
    private final @Nullable Path configFile;
    private final @Nullable GreenlockConfig config;
    private boolean hasRenewalFolder;
    private boolean hasGreenlockRenewals;

    /** Only what cannot be another tool's; Greenlock's folder may have none of these. */
    static boolean isOne(Path folder) {
        return SIGNS.stream().map(folder::resolve).anyMatch(SourceFiles::exists);
    }

    /** Throws SettingException if the folder cannot be read, or holds nothing that we know. */
    static Source read(Path given, TargetCa ca) {
        CertbotFolder folder = new CertbotFolder(given, ca);
        GreenlockConfig config = folder.config;
        return new Source(
                folder.tool(),
                "a " + folder.tool() + " folder",
                folder.accounts,
                folder.lineages,
                config == null ? List.of() : config.sites(),
                config == null ? Set.of() : config.notes());
    }

    private CertbotFolder(Path given, TargetCa ca) {
        this.ca = ca;
        boolean isFile = Files.isRegularFile(SourceFiles.real(given));
        if (isFile && !SourceFiles.name(given).endsWith(".json")) {
            throw SourceFiles.at(given).problem("it is a file", REMEDY);
        }
        Path folder = isFile ? parent(given) : given;
        configFile = isFile ? given : findConfig(folder);
        config = configFile == null ? null : readConfig(configFile);
        for (Path root : roots(folder)) {
            readRoot(root, ca.directory());
        }
        if (config == null && accounts.isEmpty() && lineages.isEmpty()) {
            throw SourceFiles.at(given).problem("it holds nothing of an ACME client that we know", REMEDY);
        }
    }

    private String tool() {
        if (configFile != null) {
            return SourceFiles.name(configFile).equals("config.json") ? "Greenlock 4" : "Greenlock 3";
        }
        if (hasGreenlockRenewals) {
            return "Greenlock 2";
        }
        return hasRenewalFolder ? "certbot" : "Greenlock";
    }

    private static @Nullable Path findConfig(Path folder) {
        List<Path> candidates = new ArrayList<>();
        Path rc = folder.resolve(".greenlockrc");
        if (SourceFiles.exists(rc)) {
            try {
                JsonValue settings = SourceFiles.json(rc);
                String configDir = settings.get("configDir").text();
                candidates.addAll(SourceFiles.resolve(settings.get("configFile").text(), List.of(folder)));
                candidates.addAll(
                        SourceFiles.resolve(configDir == null ? null : configDir + "/config.json", List.of(folder)));
            } catch (JsonValue.Mistake e) {
                throw SourceFiles.at(rc).problem(e.getMessage(), "Correct the file, or name Greenlock's configDir.");
            }
        }
        CONFIG_FILES.forEach(name -> candidates.add(folder.resolve(name)));
        return candidates.stream().filter(SourceFiles::exists).findFirst().orElse(null);
    }

    private static GreenlockConfig readConfig(Path file) {
        FileLocation location = SourceFiles.at(file);
        try {
            return GreenlockConfig.parse(
                    location.read(TextDecoder.MAX_BYTES),
                    mistake -> Importer.log.warn(
                            Importer.PROPERTY + ": skipped a site in " + location + ": " + mistake.getMessage() + "."));
        } catch (JsonValue.Mistake e) {
            throw location.problem(e.getMessage(), "Correct the file.");
        }
    }

    /** A basePath is relative to the Node project, and may be another machine's, so the usual places count too. */
    private Set<Path> roots(Path folder) {
        List<Path> roots = new ArrayList<>(List.of(folder));
        if (configFile != null && config != null) {
            Path home = parent(configFile);
            roots.add(home);
            config.basePaths()
                    .forEach(base -> roots.addAll(SourceFiles.resolve(base, List.of(folder, parent(home), home))));
        }
        Set<Path> distinct = new LinkedHashSet<>();
        // Elsewhere on this machine, a folder that is closed to us is taken for someone else's.
        roots.stream().filter(Files::isDirectory).forEach(root -> distinct.add(SourceFiles.real(root)));
        return distinct;
    }

    private void readRoot(Path root, URI directory) {
        List<CertbotAccount> here = CertbotAccount.findIn(root.resolve("accounts"));
        here.forEach(account -> accounts.add(account.read()));
        hasRenewalFolder |= SourceFiles.exists(root.resolve("renewal"));
        Set<String> production = new TreeSet<>();
        Set<String> staging = new TreeSet<>();
        Stream.concat(
                        here.stream().map(CertbotAccount::ca),
                        Stream.ofNullable(config == null ? null : config.directoryUrl())
                                .map(CaDirectories::plain))
                .forEach(origin -> (CaDirectories.isStaging(origin) ? staging : production).add(origin));

        // Greenlock 3 and 4 file Let's Encrypt's under "live" and "staging", and any other CA's under its URL.
        Set<String> live =
                production.contains(CaDirectories.LETS_ENCRYPT) ? Set.of(CaDirectories.LETS_ENCRYPT) : production;
        readLineages(root, "live", live.isEmpty() ? staging : live);
        readLineages(
                root,
                "staging",
                staging.isEmpty() ? Set.of(CaDirectories.isStaging(ca.plain()) ? ca.plain() : "staging") : staging);
        // Greenlock 2.7 and 2.8 leave this placeholder of greenlock-store-fs as it is.
        readLineages(root, ":env", production.isEmpty() ? staging : production);
        Set<String> caFolders = new TreeSet<>();
        here.forEach(account -> caFolders.add(account.caFolder()));
        caFolders.add((directory.getAuthority() + directory.getPath()).replaceFirst("/+$", ""));
        caFolders.forEach(caFolder -> readLineages(root, caFolder, Set.of(CaDirectories.plain(caFolder))));
    }

    private void readLineages(Path root, String under, Set<String> origins) {
        for (Path parent : SourceFiles.resolve(under, List.of(root))) {
            for (Path folder : SourceFiles.list(parent)) {
                if (Files.isDirectory(folder) && !SourceFiles.list(folder).isEmpty()) {
                    ConfFile conf = new ConfFile(root.resolve("renewal").resolve(SourceFiles.name(folder) + ".conf"));
                    String server = under.equals("live") ? conf.get("server") : null;
                    Set<String> from = server == null ? origins : Set.of(CaDirectories.plain(server));
                    hasGreenlockRenewals |= conf.has("checkpoints");
                    lineages.add(lineage(folder, conf, from));
                }
            }
        }
    }

    private Lineage lineage(Path folder, ConfFile conf, Set<String> origins) {
        // Undoes certbot's numbering and Greenlock's way of writing a wildcard.
        String name = SourceFiles.name(folder).replaceFirst("-\\d{4}$", "").replaceFirst("^_\\.", "*.");
        String subject = Objects.requireNonNullElse(Names.normalizeOrNull(name), name);
        boolean split =
                !SourceFiles.exists(folder.resolve("fullchain.pem")) && SourceFiles.exists(folder.resolve("cert.pem"));
        List<FileLocation> chain = (split ? List.of("cert.pem", "chain.pem") : List.of("fullchain.pem"))
                .stream().map(file -> SourceFiles.at(folder.resolve(file))).toList();
        String profile = conf.get("required_profile");
        return new Lineage(
                new Lineage.Location(
                        SourceFiles.shown(folder),
                        subject,
                        SourceFiles.at(folder.resolve("privkey.pem")),
                        chain,
                        List.of(SourceFiles.at(folder.resolve("cert.pem")))),
                new Lineage.Renewal(
                        origins,
                        conf.get("account"),
                        dnsPlugin(conf),
                        profile == null ? conf.get("preferred_profile") : profile,
                        config != null && config.isDeleted(subject) ? "its site was deleted in Greenlock" : null),
                ca);
    }

    /** The plugin that answered dns-01, such as cloudflare or manual; null if it was another challenge. */
    static @Nullable String dnsPlugin(ConfFile conf) {
        String plugin =
                Objects.requireNonNullElse(conf.get("authenticator"), "").replaceFirst("^.*:", "");
        boolean dns = plugin.startsWith("dns-")
                || Objects.requireNonNullElse(conf.get("pref_challs"), "").startsWith("dns");
        return dns ? plugin.replaceFirst("^dns-", "") : null;
    }

    private static Path parent(Path path) {
        Path parent = path.normalize().getParent();
        return parent == null ? path : parent;
    }
}
