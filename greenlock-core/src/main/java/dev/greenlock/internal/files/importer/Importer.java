package dev.greenlock.internal.files.importer;

import dev.greenlock.ChallengeType;
import dev.greenlock.Site;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.files.sites.SiteEntry;
import dev.greenlock.internal.lifecycle.admin.ImportService;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.support.Digests;
import dev.greenlock.internal.support.SettingException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.util.Collection;
import java.util.List;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Adopts what another ACME client has stored, and logs each thing that it takes or skips. */
public final class Importer {

    public static final String PROPERTY = "greenlock.import-from";

    static final Log log = LogFactory.getLog(Importer.class);

    private final ImportService imports;
    private final DnsProviders providers;
    private final Records records;
    private final Clock clock;
    private final boolean termsSet;

    /** @param termsSet whether greenlock.agree-to-terms is set */
    public Importer(ImportService imports, DnsProviders providers, Records records, Clock clock, boolean termsSet) {
        this.imports = imports;
        this.providers = providers;
        this.records = records;
        this.clock = clock;
        this.termsSet = termsSet;
    }

    /**
     * Throws {@link SettingException} if the folder cannot be read, unless it was imported before: by then it may well
     * have been deleted.
     *
     * @param configured the sites that the application manages by its own settings
     * @param inFiles the names that it serves from someone else's files
     */
    public void run(String location, List<Site> configured, Collection<String> inFiles) {
        Path folder = FileLocation.path(PROPERTY, location);
        String marker = "imports/from-" + Digests.sha256Hex(folder.normalize().toString());
        try {
            boolean before = records.read(marker, fields -> true) != null;
            TargetCa ca = new TargetCa(imports.directory(), clock.instant());
            Source source;
            try {
                source = Source.read(folder, ca);
            } catch (SettingException e) {
                if (!before) {
                    throw e;
                }
                log.warn(e.problem() + " It was imported before, and what was taken then is in the store.");
                return;
            }
            adopt(source, new ImportPlan(source, configured, inFiles), folder, ca);
            if (!before) {
                records.put(marker, Fields.builder().put("at", clock.instant()).build());
            }
        } catch (StoreException e) {
            log.warn(PROPERTY + ": the import stopped: " + e.getMessage() + " It runs again at the next start.");
        }
    }

    private void adopt(Source source, ImportPlan plan, Path folder, TargetCa ca) {
        log.info(PROPERTY + ": reading " + Printable.quote(folder.toString()) + ", " + source.kind() + ".");
        source.notes().forEach(note -> log.warn(PROPERTY + ": " + note));
        ImportedAccounts accounts = new ImportedAccounts(imports, ca);
        int newAccounts = accounts.importAll(source);
        ImportedDns dns = new ImportedDns(providers, plan.items());
        int newSites = 0;
        for (ImportPlan.Item item : plan.items()) {
            Site site = item.configured() ? item.site() : withRenewalSettings(item, accounts, dns);
            newSites += canRenew(item, site, dns) && adopt(site, item) ? 1 : 0;
        }
        if (!termsSet
                && plan.items().stream()
                        .anyMatch(item ->
                                !item.configured() && item.site().agreeToTerms().isEmpty())) {
            log.warn(PROPERTY + ": the imported certificates are served, but cannot be renewed until you agree to the"
                    + " CA's terms. Set greenlock.agree-to-terms=true.");
        }
        plan.leftOut().forEach((lineage, reason) -> log.info(PROPERTY + ": skipped " + lineage + ": " + reason + "."));
        log.info(PROPERTY + ": done. Sites taken: " + newSites + " of "
                + plan.items().size() + "; accounts: "
                + newAccounts + " of " + source.accounts().size() + "."
                + (newSites > 0 ? " Stop " + source.tool() + " from renewing them too." : ""));
    }

    /** Renewals go on as they were: with the same account, kind of key and challenge. */
    private static Site withRenewalSettings(ImportPlan.Item item, ImportedAccounts accounts, ImportedDns dns) {
        Site site = item.site();
        Site.Builder builder = SiteEntry.copy(site, site.names());
        if (item.dns() != null) {
            builder.dnsProvider(dns.forModule(item.dns(), site.subject()));
        }
        Lineage lineage = item.lineage();
        X509Certificate certificate = lineage == null ? null : lineage.certificate();
        if (lineage == null || certificate == null) {
            return builder.build();
        }
        builder.keyType(Keys.typeOf(certificate.getPublicKey()));
        if (site.email().isEmpty()) {
            builder.email(accounts.emailOf(lineage));
        }
        String plugin = lineage.renewal().dnsPlugin();
        if (plugin != null) {
            builder.challenges(ChallengeType.DNS_01).dnsProvider(dns.forPlugin(plugin, site.subject()));
        }
        String profile = lineage.renewal().profile();
        return builder.profile(lineage.pair() != null && profile != null && profile.matches("[\\w-]+") ? profile : null)
                .build();
    }

    /** Better to miss a site today, with the operator watching, than on the day that its certificate expires. */
    private static boolean canRenew(ImportPlan.Item item, Site site, ImportedDns dns) {
        boolean needsDns = site.challenges().contains(ChallengeType.DNS_01)
                || site.names().stream().anyMatch(Names::isWildcard);
        String problem = needsDns && !item.configured()
                ? dns.problemWith(site.dnsProvider().orElse(null))
                : null;
        if (problem != null) {
            log.warn(site.subject() + ": import skipped: it could not be renewed by dns-01. " + problem
                    + " It is imported at the next start after that.");
        }
        return problem == null;
    }

    private boolean adopt(Site site, ImportPlan.Item item) {
        Lineage lineage = item.lineage();
        if (lineage != null && lineage.skipReason() != null) {
            log.warn(site.subject() + ": import skipped the certificate in " + lineage + ": " + lineage.skipReason()
                    + ".");
        }
        ImportService.Result result;
        try {
            result = imports.adopt(site, lineage == null ? null : lineage.pair());
        } catch (RecordLockedException e) {
            log.warn(site.subject() + ": import skipped: " + e.getMessage());
            return false;
        }
        String from = lineage == null || lineage.pair() == null ? "" : " from " + lineage;
        log.info(site.subject() + (result.taken() ? ": imported" + from : ": import skipped") + ": "
                + result.reason().replaceFirst("\\.$", "") + ".");
        return result.taken();
    }
}
