package dev.greenlock.internal.files.importer;

import dev.greenlock.internal.files.CaDirectories;
import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.files.sites.GreenlockConfig;
import dev.greenlock.internal.files.sites.JsonValue;
import dev.greenlock.internal.files.sites.SiteEntry;
import dev.greenlock.internal.pem.TextDecoder;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Everything in a folder of certbot's or Greenlock's. It is all read before anything is adopted. */
final class SourceFolder {

    private static final List<String> CONFIG_FILES =
            List.of("greenlock.d/config.json", "manager.json", "config.json", "greenlock.json");

    private final String ca;
    private final Instant now;
    private final List<SourceAccount> accounts = new ArrayList<>();
    private final List<Lineage> lineages = new ArrayList<>();
    private final @Nullable Path configFile;
    private final @Nullable GreenlockConfig config;
    private boolean hasRenewalFolder;

    /** Throws SettingException if the folder cannot be read, or is not one that we know. */
    SourceFolder(Path given, URI directory, Instant now) {
        this.ca = CaDirectories.plain(directory.toString());
        this.now = now;
        boolean isFile = Files.isRegularFile(real(given));
        if (isFile && !SourceFiles.name(given).endsWith(".json")) {
            throw SourceFiles.at(given).problem("it is a file", "Name the folder that holds 'live' and 'accounts'.");
        }
        Path folder = isFile ? parent(given) : given;
        configFile = isFile ? given : findConfig(folder);
        config = configFile == null ? null : readConfig(configFile);
        for (Path root : roots(folder)) {
            readRoot(root, directory);
        }
        if (config == null && accounts.isEmpty() && lineages.isEmpty()) {
            throw SourceFiles.at(given)
                    .problem(
                            "it holds nothing of certbot's or Greenlock's",
                            "Name the folder that holds 'live' and 'accounts', such as /etc/letsencrypt or greenlock.d.");
        }
    }

    String tool() {
        if (configFile != null) {
            return SourceFiles.name(configFile).equals("config.json") ? "Greenlock 4" : "Greenlock 3";
        }
        if (lineages.stream().anyMatch(lineage -> lineage.conf().isFromGreenlock())) {
            return "Greenlock 2";
        }
        return hasRenewalFolder ? "certbot" : "Greenlock";
    }

    List<SourceAccount> accounts() {
        return accounts;
    }

    List<Lineage> lineages() {
        return lineages;
    }

    /** Empty where Greenlock asked a callback or a database, and for certbot. */
    List<SiteEntry> sites() {
        return config == null ? List.of() : config.sites();
    }

    boolean isDeleted(String subject) {
        return config != null && config.isDeleted(subject);
    }

    Set<String> notes() {
        return config == null ? Set.of() : config.notes();
    }

    private static @Nullable Path findConfig(Path folder) {
        List<Path> candidates = new ArrayList<>();
        Path rc = folder.resolve(".greenlockrc");
        if (SourceFiles.exists(rc)) {
            try {
                JsonValue settings = SourceFiles.json(rc);
                String configDir = settings.get("configDir").text();
                candidates.addAll(resolve(settings.get("configFile").text(), List.of(folder)));
                candidates.addAll(resolve(configDir == null ? null : configDir + "/config.json", List.of(folder)));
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
            config.basePaths().forEach(base -> roots.addAll(resolve(base, List.of(folder, parent(home), home))));
        }
        Set<Path> distinct = new LinkedHashSet<>();
        // Elsewhere on this machine, a folder that is closed to us is taken for someone else's.
        roots.stream().filter(Files::isDirectory).forEach(root -> distinct.add(real(root)));
        return distinct;
    }

    private void readRoot(Path root, URI directory) {
        List<SourceAccount> here = SourceAccount.findIn(root.resolve("accounts"));
        accounts.addAll(here);
        hasRenewalFolder |= SourceFiles.exists(root.resolve("renewal"));
        Set<String> production = new TreeSet<>();
        Set<String> staging = new TreeSet<>();
        Stream.concat(
                        here.stream().map(SourceAccount::ca),
                        Stream.ofNullable(config == null ? null : config.directoryUrl())
                                .map(CaDirectories::plain))
                .forEach(origin -> (CaDirectories.isStaging(origin) ? staging : production).add(origin));

        // Greenlock 3 and 4 file Let's Encrypt's under "live" and "staging", and any other CA's under its URL.
        Set<String> live =
                production.contains(CaDirectories.LETS_ENCRYPT) ? Set.of(CaDirectories.LETS_ENCRYPT) : production;
        readLineages(root, "live", live.isEmpty() ? staging : live);
        readLineages(
                root, "staging", staging.isEmpty() ? Set.of(CaDirectories.isStaging(ca) ? ca : "staging") : staging);
        // Greenlock 2.7 and 2.8 leave this placeholder of greenlock-store-fs as it is.
        readLineages(root, ":env", production.isEmpty() ? staging : production);
        Set<String> caFolders = new TreeSet<>();
        here.forEach(account -> caFolders.add(account.caFolder()));
        caFolders.add((directory.getAuthority() + directory.getPath()).replaceFirst("/+$", ""));
        caFolders.forEach(caFolder -> readLineages(root, caFolder, Set.of(CaDirectories.plain(caFolder))));
    }

    private void readLineages(Path root, String under, Set<String> origins) {
        for (Path parent : resolve(under, List.of(root))) {
            for (Path folder : SourceFiles.list(parent)) {
                if (Files.isDirectory(folder) && !SourceFiles.list(folder).isEmpty()) {
                    RenewalConf conf =
                            new RenewalConf(root.resolve("renewal").resolve(SourceFiles.name(folder) + ".conf"));
                    String server = under.equals("live") ? conf.get("server") : null;
                    Set<String> from = server == null ? origins : Set.of(CaDirectories.plain(server));
                    lineages.add(new Lineage(folder, conf, from, ca, now));
                }
            }
        }
    }

    /** The places that a path from a file can mean; none if this system has no such path. */
    private static List<Path> resolve(@Nullable String path, List<Path> bases) {
        if (path == null) {
            return List.of();
        }
        String full = path.startsWith("~/") ? System.getProperty("user.home") + path.substring(1) : path;
        try {
            return bases.stream().map(base -> base.resolve(full)).toList();
        } catch (InvalidPathException e) {
            return List.of();
        }
    }

    private static Path parent(Path path) {
        Path parent = path.normalize().getParent();
        return parent == null ? path : parent;
    }

    private static Path real(Path path) {
        try {
            return path.toRealPath();
        } catch (IOException e) {
            throw SourceFiles.at(path).problem(e);
        }
    }
}
