package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.certificate.ExpiryMonitor;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.model.AttemptFailedException;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.OrderFailure;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.status.SiteState;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Keeps a site's state, and the watch on its expiry, in step with what its checks find. Blocks on the store. */
public final class RenewalStatus {

    private final SiteStateRepository states;
    private final SiteFinder finder;
    private final ExpiryMonitor expiries;
    private final Duration leaveAfter;
    private final Clock clock;

    public RenewalStatus(
            SiteStateRepository states, SiteFinder finder, ExpiryMonitor expiries, Duration leaveAfter, Clock clock) {
        this.states = states;
        this.finder = finder;
        this.expiries = expiries;
        this.leaveAfter = leaveAfter;
        this.clock = clock;
    }

    @Nullable
    SiteState read(ManagedSite site) {
        return states.read(site);
    }

    SiteState upToDate(ManagedSite site, StoredCertificate current) {
        SiteState state = states.update(
                site,
                current,
                each -> isGone(each) ? each : each.withFailure(null).withPresence(SiteState.Presence.PRESENT));
        expiries.forget(site.subject());
        return state;
    }

    /** A check can outlast its site. */
    private boolean isGone(SiteState state) {
        return state.removedAt() != null
                && finder.current(StoreKeys.segment(state.site().subject())) == null;
    }

    void denied(ManagedSite site, StoredCertificate certificate) {
        Instant now = clock.instant();
        expiries.forget(site.subject());
        states.update(site, certificate, state -> state.asRemoved(now));
    }

    /**
     * Null if the site has no state, or the store fails.
     *
     * @param deferred whether we held the order back ourselves
     */
    @Nullable
    SiteState failed(
            ManagedSite site,
            @Nullable StoredCertificate current,
            Instant began,
            AttemptFailedException failure,
            boolean due,
            boolean deferred) {
        SiteState state = null;
        try {
            state = noteFailure(site, current, began, failure, due, deferred);
        } catch (StoreException e) {
            // The store may be what has failed, and the next attempt matters more than the status.
        }
        if (state != null && state.presence() == SiteState.Presence.MOVED_AWAY) {
            expiries.forget(site.subject());
        } else if (current != null && due) {
            expiries.renewalFailed(site, current.info());
        }
        return state;
    }

    private @Nullable SiteState noteFailure(
            ManagedSite site,
            @Nullable StoredCertificate current,
            Instant began,
            AttemptFailedException failure,
            boolean due,
            boolean deferred) {
        SiteState known = states.read(site);
        Instant removedAt = known == null ? null : known.removedAt();
        if (!due
                || (known == null && current == null && site.isOnDemand() && deferred)
                || (removedAt != null && (current != null || !removedAt.isBefore(began)))) {
            return known;
        }
        Instant now = clock.instant();
        return states.update(site, current, state -> {
            SiteState.Failure last = state.failure();
            boolean rateLimited = failure.getCause() == null
                    ? last != null && last.rateLimited()
                    : failure.getCause() instanceof OrderFailure cause && cause.isRateLimited();
            boolean away = current != null
                    && !site.isConfigured()
                    && state.isAwayFor(Times.min(
                            leaveAfter, Lifetime.of(current, now).length().dividedBy(8)));
            boolean byName = state.nextCheck(began, now).isPresent();
            var noted = new SiteState.Failure(
                    last == null || byName ? now : Times.min(last.since(), now), failure.retryAt(), rateLimited);
            return state.withFailure(state.announced() && current == null && !byName ? noted.backedOff(now) : noted)
                    .withPresence(away ? SiteState.Presence.MOVED_AWAY : SiteState.Presence.PRESENT);
        });
    }
}
