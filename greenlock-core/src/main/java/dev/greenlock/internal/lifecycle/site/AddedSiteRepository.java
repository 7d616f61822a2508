package dev.greenlock.internal.lifecycle.site;

import dev.greenlock.ChallengeType;
import dev.greenlock.KeyType;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.util.List;
import java.util.stream.Collectors;

/** Keeps the added sites in the store, and {@link SiteRegistry} in step with it. */
public final class AddedSiteRepository {

    private static final String FOLDER = "sites/";
    private static final int PAGE = 1000;

    private final Records records;
    private final SiteRegistry sites;
    private final SiteRules rules;
    private final EventReporter reporter;

    public AddedSiteRepository(Records records, SiteRegistry sites, SiteRules rules, EventReporter reporter) {
        this.records = records;
        this.sites = sites;
        this.rules = rules;
        this.reporter = reporter;
    }

    /** The site is stored as given, so that later changes to the global settings apply to it. */
    public synchronized ManagedSite add(Site config) {
        ManagedSite site = rules.checked(config, Origin.ADDED, null);
        sites.checkFree(site);
        String segment = StoreKeys.segment(site.subject());
        records.put(FOLDER + segment, toFields(config));
        sites.setAdded(segment, site);
        return site;
    }

    public synchronized void remove(String subject) {
        String segment = StoreKeys.segment(subject);
        records.delete(FOLDER + segment);
        refresh(segment);
    }

    /** Reads one site again, since another instance may have added, changed or removed it. */
    public synchronized void refresh(String segment) {
        Stored<Site> stored = records.read(FOLDER + segment, AddedSiteRepository::parse);
        ManagedSite site = stored == null ? null : rules.complete(stored.value(), Origin.ADDED, null);
        sites.setAdded(segment, site);
    }

    public void refreshAll() {
        sites.added().forEach(known -> refresh(StoreKeys.segment(known.subject())));
        String after = null;
        List<String> page;
        do {
            page = records.list(FOLDER, after, PAGE);
            for (String key : page) {
                try {
                    refresh(key.substring(FOLDER.length()));
                } catch (RecordLockedException e) {
                    reporter.failed(key, e.getMessage(), null);
                }
                after = key;
            }
        } while (page.size() == PAGE);
    }

    private static Fields toFields(Site site) {
        return Fields.builder()
                .put("names", String.join(" ", site.names()))
                .put("email", site.email().orElse(null))
                .put("agree-to-terms", site.agreeToTerms().orElse(null))
                .put("challenges", site.challenges().stream().map(Enum::name).collect(Collectors.joining(" ")))
                .put("dns-provider", site.dnsProvider().orElse(null))
                .put("key-type", site.keyType().map(Enum::name).orElse(null))
                .put("profile", site.profile().orElse(null))
                .put("store", site.store().orElse(null))
                .build();
    }

    private static Site parse(Fields fields) {
        String keyType = fields.find("key-type");
        return Site.builder(fields.words("names"))
                .email(fields.find("email"))
                .agreeToTerms(fields.find("agree-to-terms"))
                .challenges(fields.words("challenges").stream()
                        .map(ChallengeType::valueOf)
                        .toArray(ChallengeType[]::new))
                .dnsProvider(fields.find("dns-provider"))
                .keyType(keyType == null ? null : KeyType.valueOf(keyType))
                .profile(fields.find("profile"))
                .store(fields.find("store"))
                .build();
    }
}
