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
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Keeps the added sites in the store, and {@link SiteRegistry} in step with it. */
public final class AddedSiteRepository {

    private static final String FOLDER = "sites/";
    private static final Duration LONGEST_DELETION = Duration.ofMinutes(10);

    private final Records records;
    private final SiteRegistry sites;
    private final SiteRules rules;
    private final ChangeFeed changes;
    private final EventReporter reporter;
    private final Clock clock;
    private final Map<String, Site> given = new HashMap<>();
    private final Map<String, Instant> missingSince = new ConcurrentHashMap<>();

    public AddedSiteRepository(
            Records records,
            SiteRegistry sites,
            SiteRules rules,
            ChangeFeed changes,
            EventReporter reporter,
            Clock clock) {
        this.records = records;
        this.sites = sites;
        this.rules = rules;
        this.changes = changes;
        this.reporter = reporter;
        this.clock = clock;
    }

    /** The site is stored as given, so that later changes to the global settings apply to it. */
    public synchronized ManagedSite add(Site config) {
        ManagedSite site = rules.checked(config, Origin.ADDED, null);
        sites.checkFree(site);
        String segment = StoreKeys.segment(site.subject());
        records.put(FOLDER + segment, toFields(config));
        given.put(segment, config);
        sites.setAdded(segment, site);
        missingSince.remove(segment);
        return site;
    }

    public synchronized void remove(String subject) {
        String segment = StoreKeys.segment(subject);
        records.delete(FOLDER + segment);
        set(segment, null);
    }

    /**
     * Reads one site again, since another instance may have added, changed or removed it. One that has no record stays
     * in service until its removal is announced: a folder is deleted file by file, and the site's may go first.
     */
    public void refresh(String segment) {
        refresh(segment, false);
    }

    /** @param removed whether a removal is known to be why there may be no record */
    public synchronized void refresh(String segment, boolean removed) {
        Stored<Site> stored = records.read(FOLDER + segment, AddedSiteRepository::parse);
        if (stored != null && changes.isToBeRemovedAgain(stored.value().subject())) {
            // Written back by an instance that had not heard.
            return;
        }
        Site known = given.get(segment);
        if (stored != null || known == null || removed || changes.hasUnpolledRemoval(known.subject())) {
            set(segment, stored == null ? null : stored.value());
        } else if (changes.isIntact()) {
            missingSince.putIfAbsent(segment, clock.instant());
        }
    }

    private void set(String segment, @Nullable Site config) {
        given.compute(segment, (same, earlier) -> config);
        sites.setAdded(segment, config == null ? null : rules.complete(config, Origin.ADDED, null));
        missingSince.remove(segment);
    }

    /** Whether the site is still in service, but had no record when it was last read. */
    public boolean isMissing(String segment) {
        return missingSince.containsKey(segment);
    }

    /** The instance that removed them may have been killed before it could announce that. */
    public void dropLongMissing() {
        Instant now = clock.instant();
        missingSince.forEach((segment, since) -> {
            if (Duration.between(since, now).abs().compareTo(LONGEST_DELETION) > 0) {
                refresh(segment, changes.isIntact());
            }
        });
    }

    /** @param removed says by its subject whether a site with no record has been removed */
    public void refreshAll(Predicate<String> removed) {
        sites.added().forEach(known -> refresh(StoreKeys.segment(known.subject()), removed.test(known.subject())));
        records.listAll(FOLDER).forEach(key -> {
            try {
                refresh(key.substring(FOLDER.length()));
            } catch (RecordLockedException e) {
                reporter.failed(key, e.getMessage(), null);
            }
        });
    }

    /** Writes back the sites that the store has lost, but for those whose subjects have been removed. */
    public synchronized void restore(Predicate<String> removed) {
        given.forEach((segment, config) -> {
            if (!removed.test(config.subject())) {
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
