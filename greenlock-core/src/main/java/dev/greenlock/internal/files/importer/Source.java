package dev.greenlock.internal.files.importer;

import dev.greenlock.internal.files.sites.SiteEntry;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;

/**
 * Everything that another ACME client has stored. It is all read before anything is adopted.
 *
 * @param kind such as "a certbot folder"
 * @param sites empty where the certificates are the only list of sites
 * @param notes sentences on what its settings ask for and do not get
 */
record Source(
        String tool,
        String kind,
        List<SourceAccount> accounts,
        List<Lineage> lineages,
        List<SiteEntry> sites,
        Set<String> notes) {

    /** Each gives an empty source for a folder that is not its tool's. */
    private static final List<BiFunction<Path, TargetCa, Source>> READERS =
            List.of(TraefikFile::read, CaddyFolder::read, LegoFolder::read, AcmeShFolder::read);

    Source(String tool, String kind, List<SourceAccount> accounts, List<Lineage> lineages) {
        this(tool, kind, accounts, lineages, List.of(), Set.of());
    }

    /** Throws SettingException if the path cannot be read, or is not of a tool that we know. */
    static Source read(Path given, TargetCa ca) {
        if (Files.isRegularFile(SourceFiles.real(given))) {
            if (TraefikFile.isOne(given)) {
                return TraefikFile.read(given, ca);
            }
        } else if (!CertbotFolder.isOne(given)) {
            for (BiFunction<Path, TargetCa, Source> reader : READERS) {
                Source source = reader.apply(given, ca);
                if (!source.accounts.isEmpty() || !source.lineages.isEmpty()) {
                    return source;
                }
            }
        }
        return CertbotFolder.read(given, ca);
    }
}
