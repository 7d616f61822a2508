package dev.greenlock.internal.lifecycle.status;

import dev.greenlock.DomainStatus.State;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.site.AliasIndex;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Keeps each site's state in the store. Whoever writes a change also publishes it, and counts it. */
public final class SiteStateRepository {

    static final String FOLDER = "status/";

    private final String folder;
    private final Records records;
    private final AliasIndex aliases;
    private final StoreSummary summary;
    private final StatusWording wording;
    private final Instance instance;
    private final EventReporter reporter;

    public SiteStateRepository(
            Records records,
            String folder,
            AliasIndex aliases,
            StoreSummary summary,
            StatusWording wording,
            Instance instance,
            EventReporter reporter) {
        this.records = records;
        this.aliases = aliases;
        this.summary = summary;
        this.wording = wording;
        this.instance = instance;
        this.reporter = reporter;
        this.folder = folder + FOLDER;
    }

    public @Nullable SiteState read(String segment) {
        Stored<SiteState> stored = records.read(folder + segment, SiteState::parse);
        return stored == null ? null : stored.value();
    }

    /** The site's state, with its names as they are now; null if none is stored. */
    public @Nullable SiteState read(ManagedSite site) {
        SiteState stored = read(StoreKeys.segment(site.subject()));
        return stored == null ? null : stored.withSite(site);
    }

    public List<String> segmentsAfter(String after, int limit) {
        return records.segmentsAfter(folder, after, limit);
    }

    /** Applies a change to the state that the site has with this certificate, and returns the result. */
    public SiteState update(
            ManagedSite site, @Nullable StoredCertificate certificate, UnaryOperator<SiteState> change) {
        String key = folder + StoreKeys.segment(site.subject());
        while (true) {
            Stored<SiteState> stored = records.read(key, SiteState::parse);
            SiteState before = stored == null ? null : stored.value();
            SiteState after = change.apply(
                    (before == null ? SiteState.of(site) : before.withSite(site)).withCertificate(certificate));
            Fields fields = after.toFields();
            if (before != null && before.toFields().equals(fields)) {
                return after;
            }
            if (records.replace(key, stored, fields)) {
                // A certificate from before this run is no news.
                boolean news = before != null
                        || certificate == null
                        || !certificate.provenance().at().isBefore(instance.startedAt());
                changed(before, after, news);
                return after;
            }
        }
    }

    private void changed(@Nullable SiteState before, SiteState after, boolean news) {
        for (String name : news ? after.names() : List.<String>of()) {
            State previous = before == null || !before.names().contains(name) ? State.UNKNOWN : before.stateOf(name);
            if (previous != after.stateOf(name)) {
                reporter.publish(new GreenlockEvent.StateChanged(previous, wording.of(after, name)));
            }
        }
        String subject = after.site().subject();
        if (after.presence() == SiteState.Presence.MOVED_AWAY
                && (before == null || before.presence() != after.presence())) {
            reporter.info(
                    "its names have long pointed elsewhere. Nothing is ordered for it until they come back; remove it if its owner has left.",
                    new GreenlockEvent.MovedAway(subject));
        }
        summary.changed(before, after);
        if (before != null) {
            aliases.remove(
                    subject,
                    before.names().stream()
                            .filter(name -> !after.names().contains(name) && !after.covers(name))
                            .toList());
        }
        if (!after.site().isConfigured()
                && (before == null
                        || before.isPresent() != after.isPresent()
                        || !before.names().equals(after.names()))) {
            aliases.add(subject, after.names());
        }
    }

    public void delete(String subject) {
        String key = folder + StoreKeys.segment(subject);
        Stored<SiteState> stored = records.read(key, SiteState::parse);
        if (stored != null) {
            aliases.remove(subject, stored.value().names());
            if (records.replace(key, stored, null)) {
                summary.changed(stored.value(), null);
            }
        }
    }
}
