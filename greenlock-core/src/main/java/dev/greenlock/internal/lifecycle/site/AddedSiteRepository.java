package dev.greenlock.internal.lifecycle.site;

import dev.greenlock.ChallengeType;
import dev.greenlock.KeyType;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Keeps the added sites in the store, and {@link SiteRegistry} in step with it. */
public final class AddedSiteRepository {

    private static final String FOLDER = "sites/";

    private final Records records;
    private final SiteRegistry sites;
    private final SiteRules rules;
    private final ChangeFeed changes;
    private final EventReporter reporter;
    private final Map<String, Site> given = new HashMap<>();

    public AddedSiteRepository(
            Records records, SiteRegistry sites, SiteRules rules, ChangeFeed changes, EventReporter reporter) {
        this.records = records;
        this.sites = sites;
        this.rules = rules;
        this.changes = changes;
        this.reporter = reporter;
    }

    /** The site is stored as given, so that later changes to the global settings apply to it. */
    public synchronized ManagedSite add(Site config) {
        ManagedSite site = rules.checked(config, Origin.ADDED, null);
        sites.checkFree(site);
        String segment = StoreKeys.segment(site.subject());
        records.put(FOLDER + segment, toFields(config));
        given.put(segment, config);
        sites.setAdded(segment, site);
        return site;
    }

    public synchronized void remove(String subject) {
        String segment = StoreKeys.segment(subject);
        records.delete(FOLDER + segment);
        given.remove(segment);
        sites.setAdded(segment, null);
    }

    /** Reads one site again, since another instance may have added, changed or removed it. */
    public void refresh(String segment) {
        refresh(segment, false);
    }

    private synchronized void refresh(String segment, boolean restored) {
        Stored<Site> stored = records.read(FOLDER + segment, AddedSiteRepository::parse);
        if (stored == null && given.containsKey(segment) && !restored && !changes.isIntact()) {
            // Not removed: the whole store is gone, and is about to be written back.
            return;
        }
        given.compute(segment, (same, earlier) -> stored == null ? null : stored.value());
        ManagedSite site = stored == null ? null : rules.complete(stored.value(), Origin.ADDED, null);
        sites.setAdded(segment, site);
    }

    /** To be called only once a lost store has been restored. */
    public void refreshAll() {
        sites.added().forEach(known -> refresh(StoreKeys.segment(known.subject()), true));
        records.listAll(FOLDER).forEach(key -> {
            try {
                refresh(key.substring(FOLDER.length()));
            } catch (RecordLockedException e) {
                reporter.failed(key, e.getMessage(), null);
            }
        });
    }

    /** Writes back the sites that the store has lost, but for those with these subjects. */
    public synchronized void restore(Set<String> removed) {
        given.forEach((segment, config) -> {
            if (!removed.contains(config.subject())) {
                records.replace(FOLDER + segment, null, toFields(config));
            }
        });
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
