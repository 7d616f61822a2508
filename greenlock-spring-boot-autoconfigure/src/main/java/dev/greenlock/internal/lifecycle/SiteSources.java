package dev.greenlock.internal.lifecycle;

import dev.greenlock.CertifiedKey;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.store.StoreKeys;
import dev.greenlock.internal.support.SettingException;
import java.time.Instant;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Where the operator's own sites come in, from properties and from files, and their certificates go out. */
public final class SiteSources {

    private static final Instant NEVER = Instant.ofEpochMilli(Long.MAX_VALUE);

    private final Context context;
    private final Sites sites;
    private final SiteRules rules;
    private final InService inService;
    private final Upkeep upkeep;
    private volatile boolean started;

    SiteSources(Context context, Sites sites, SiteRules rules, InService inService, Upkeep upkeep) {
        this.context = context;
        this.sites = sites;
        this.rules = rules;
        this.inService = inService;
        this.upkeep = upkeep;
    }

    /** Until now, new sites have waited for the first sweep. */
    void start() {
        started = true;
    }

    /** Replaces a source's sites. Throws {@link SettingException}, and keeps the old ones, if any cannot work. */
    public synchronized void setSites(String source, List<Site> list) {
        List<Target> targets = list.stream()
                .map(site -> rules.checked(site, Origin.CONFIGURED, null))
                .toList();
        List<Target> previous = sites.setSource(source, targets);
        retire(previous);
        if (started) {
            targets.stream().filter(target -> !previous.contains(target)).forEach(upkeep::check);
        }
    }

    /** Serves a pair that someone else renews, for the names in its certificate. */
    public synchronized void setFiles(String source, CertifiedKey pair) {
        if (pair.info().names().isEmpty()) {
            throw new SettingException(
                    "The certificate of " + source + " has no subject alternative name, so no client would accept it.",
                    "Give one that lists its host names.");
        }
        Target target = new Target(Site.builder(pair.info().names()).build(), Origin.FILES, null);
        List<Target> previous = sites.setSource(source, List.of(target));
        inService.put(target, pair, NEVER, NEVER, false);
        retire(previous);
    }

    private void retire(List<Target> previous) {
        previous.stream()
                .map(Target::subject)
                .filter(subject -> {
                    Target now = sites.bySegment(StoreKeys.segment(subject));
                    return now == null || !now.isPinned();
                })
                .forEach(inService::evict);
    }

    /** Logs one warning and publishes it as an event. */
    public void reportFailure(String name, String message) {
        context.reports().failed(name, message, null);
    }

    public @Nullable CertifiedKey current(String subject) {
        InService.Entry entry = inService.bySubject(subject);
        return entry == null ? null : entry.pair();
    }

    /** The subjects of the configured sites and of those from files. */
    public List<String> configuredSubjects() {
        return sites.pinned().stream().map(Target::subject).toList();
    }

    /** Calls the listener with the subject whenever a pair enters service, except for on-demand sites. */
    public void onChange(BiConsumer<String, CertifiedKey> listener) {
        inService.onChange(listener);
    }
}
