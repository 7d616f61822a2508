package dev.greenlock.internal.files.importer;

import dev.greenlock.internal.files.FileLocation;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The {@code --path} of lego: {@code certificates/<name>.crt} and {@code accounts/<host>_<port>/<email>/}. */
final class LegoFolder {

    private static final String ISSUER = ".issuer.crt";

    private LegoFolder() {}

    static Source read(Path root, TargetCa ca) {
        List<SourceAccount> accounts = new ArrayList<>();
        for (Path host : SourceFiles.folders(root.resolve("accounts"))) {
            String origin = ca.originByHost(SourceFiles.name(host).replaceFirst("_(\\d+)$", ":$1"));
            SourceFiles.folders(host).forEach(user -> addAccounts(user, origin, accounts));
        }
        List<Lineage> lineages = SourceFiles.ending(root.resolve("certificates"), ".crt").stream()
                .filter(file -> !SourceFiles.name(file).endsWith(ISSUER))
                .map(file -> lineage(file, accounts, ca))
                .toList();
        return new Source("lego", "a lego folder", accounts, lineages);
    }

    /** Up to version 4 the key is in {@code keys}. Later it is beside the account's file, which may be a level down. */
    private static void addAccounts(Path user, String origin, List<SourceAccount> accounts) {
        String keyName = SourceFiles.name(user) + ".key";
        for (Path folder : Stream.concat(Stream.of(user), SourceFiles.folders(user).stream())
                .toList()) {
            Path file = folder.resolve("account.json");
            if (SourceFiles.exists(file)) {
                Path beside = folder.resolve(keyName);
                Path key = SourceFiles.exists(beside)
                        ? beside
                        : folder.resolve("keys").resolve(keyName);
                Metadata account = new Metadata(file);
                accounts.add(new SourceAccount(
                        folder.toString(),
                        SourceFiles.shown(folder),
                        origin,
                        SourceAccount.keyIn(SourceFiles.at(key)),
                        account.text("registration", "uri"),
                        account.text("email")));
            }
        }
    }

    private static Lineage lineage(Path file, List<SourceAccount> accounts, TargetCa ca) {
        Metadata resource = new Metadata(SourceFiles.withEnding(file, ".crt", ".json"));
        String subject = Stream.of(resource.text("domain"), resource.text("domains"))
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(SourceFiles.name(file).replaceFirst("\\.crt$", "").replaceFirst("^_\\.", "*."));
        // With --no-bundle the issuers are only in a file of their own.
        Path issuers = SourceFiles.withEnding(file, ".crt", ISSUER);
        List<FileLocation> chain = (SourceFiles.exists(issuers) ? Stream.of(file, issuers) : Stream.of(file))
                .map(SourceFiles::at)
                .toList();
        String url = resource.text("certUrl");
        Set<String> origins = url != null
                ? Set.of(ca.originByHost(url))
                : accounts.stream().map(SourceAccount::origin).collect(Collectors.toSet());
        return new Lineage(
                new Lineage.Location(
                        SourceFiles.shown(file),
                        subject,
                        SourceFiles.at(SourceFiles.withEnding(file, ".crt", ".key")),
                        chain,
                        List.of()),
                new Lineage.Renewal(origins, SourceAccount.onlyOneAt(ca.plain(), accounts)),
                ca);
    }
}
