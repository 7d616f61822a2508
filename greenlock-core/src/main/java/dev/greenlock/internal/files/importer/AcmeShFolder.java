package dev.greenlock.internal.files.importer;

import dev.greenlock.internal.files.CaDirectories;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The home of acme.sh: {@code <name>/} or {@code <name>_ecc/}, and {@code ca/<host>/<path>/}. */
final class AcmeShFolder {

    private static final int MAX_DEPTH = 8;

    /** Its DNS hooks, and our providers for the same services. */
    private static final Map<String, String> PROVIDERS = Map.of(
            "dns_cf", "cloudflare",
            "dns_dgon", "digitalocean",
            "dns_namecom", "namecom",
            "dns_aws", "route53",
            "dns_nsupdate", "rfc2136",
            "dns_acmedns", "acmedns");

    private final Path home;
    private final TargetCa ca;
    private final ConfFile settings;
    private final List<SourceAccount> accounts = new ArrayList<>();
    private final List<Lineage> lineages = new ArrayList<>();

    private AcmeShFolder(Path home, TargetCa ca) {
        this.home = home;
        this.ca = ca;
        this.settings = new ConfFile(home.resolve("account.conf"));
    }

    static Source read(Path home, TargetCa ca) {
        AcmeShFolder folder = new AcmeShFolder(home, ca);
        SourceFiles.folders(home.resolve("ca")).forEach(host -> folder.addAccounts(host, 0));
        Set<Path> roots = new LinkedHashSet<>(List.of(SourceFiles.real(home)));
        SourceFiles.resolve(folder.settings.get("CERT_HOME"), List.of(home)).stream()
                .filter(Files::isDirectory)
                .forEach(certHome -> roots.add(SourceFiles.real(certHome)));
        roots.forEach(root -> SourceFiles.folders(root).forEach(folder::addLineage));
        return new Source("acme.sh", "an acme.sh folder", folder.accounts, folder.lineages);
    }

    private void addAccounts(Path folder, int depth) {
        Path key = folder.resolve("account.key");
        if (SourceFiles.exists(key)) {
            ConfFile conf = new ConfFile(folder.resolve("ca.conf"));
            String url = conf.get("ACCOUNT_URL");
            String email = Stream.of(
                            conf.get("CA_EMAIL"),
                            new Metadata(folder.resolve("account.json")).text("contact"),
                            settings.get("ACCOUNT_EMAIL"))
                    .filter(Objects::nonNull)
                    .findFirst()
                    .orElse(null);
            accounts.add(new SourceAccount(
                    folder.toString(),
                    SourceFiles.shown(folder),
                    origin(folder, url),
                    SourceAccount.keyIn(SourceFiles.at(key)),
                    url,
                    email));
        }
        for (Path inner : depth < MAX_DEPTH ? SourceFiles.folders(folder) : List.<Path>of()) {
            if (!SourceFiles.name(inner).equals("deactivated")) {
                addAccounts(inner, depth + 1);
            }
        }
    }

    /** The folder's name lacks the port, and before version 3 the path too. */
    private String origin(Path folder, @Nullable String url) {
        if (url != null && !ca.originByHost(url).equals(ca.plain())) {
            return ca.originByHost(url);
        }
        String named = CaDirectories.plain(home.resolve("ca").relativize(folder).toString());
        String ours = ca.plain().replaceFirst("^([^/]+):\\d+", "$1");
        return named.equals(ours) || named.equals(ours.replaceFirst("/.*", "")) ? ca.plain() : named;
    }

    private void addLineage(Path folder) {
        String name = SourceFiles.name(folder).replaceFirst("_ecc$", "");
        // As acme.sh does, so that a closed folder such as lost+found is not entered.
        if (!name.contains(".") || !SourceFiles.exists(folder.resolve(name + ".cer"))) {
            return;
        }
        Path confFile = folder.resolve(name + ".conf");
        boolean removed = !SourceFiles.exists(confFile) && SourceFiles.exists(folder.resolve(name + ".conf.removed"));
        ConfFile conf = new ConfFile(removed ? folder.resolve(name + ".conf.removed") : confFile);
        String server = conf.get("Le_API");
        Set<String> origins = server != null
                ? Set.of(CaDirectories.plain(server))
                : accounts.stream().map(SourceAccount::origin).collect(Collectors.toSet());
        List<String> chain = SourceFiles.exists(folder.resolve("fullchain.cer"))
                ? List.of("fullchain.cer")
                : List.of(name + ".cer", "ca.cer");
        lineages.add(new Lineage(
                new Lineage.Location(
                        SourceFiles.shown(folder),
                        name,
                        SourceFiles.at(folder.resolve(name + ".key")),
                        chain.stream().map(folder::resolve).map(SourceFiles::at).toList(),
                        List.of(SourceFiles.at(folder.resolve(name + ".cer")))),
                new Lineage.Renewal(
                        origins,
                        SourceAccount.onlyOneAt(ca.plain(), accounts),
                        dnsPlugin(conf),
                        null,
                        removed ? "it was removed from acme.sh" : null),
                ca));
    }

    /** Le_Webroot lists a folder or a mode for each name. */
    private static @Nullable String dnsPlugin(ConfFile conf) {
        return Stream.of(Objects.requireNonNullElse(conf.get("Le_Webroot"), "").split(",", -1))
                .map(String::strip)
                .filter(mode -> mode.equals("dns") || mode.startsWith("dns_"))
                .map(hook -> PROVIDERS.getOrDefault(hook, hook))
                .findFirst()
                .orElse(null);
    }
}
