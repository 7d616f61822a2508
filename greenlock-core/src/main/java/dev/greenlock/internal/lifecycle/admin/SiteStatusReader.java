package dev.greenlock.internal.lifecycle.admin;

import dev.greenlock.CertificateInfo;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.order.RetryState;
import dev.greenlock.internal.lifecycle.order.RetryTracker;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.lifecycle.status.SiteState;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Describes sites of every origin, for {@code Greenlock.status}, health and metrics. */
public final class SiteStatusReader {

    private static final int PAGE = 500;

    private record Status(
            String subject,
            List<String> names,
            Origin origin,
            Optional<CertificateInfo> certificate,
            List<String> omittedNames,
            Optional<Instant> renewAt,
            Optional<String> lastError,
            Optional<Instant> nextAttempt)
            implements SiteStatus {}

    private final SiteRegistry sites;
    private final SiteFinder finder;
    private final CertificateCache cache;
    private final CertificateRepository certificates;
    private final SiteStateRepository states;
    private final RenewalPolicy policy;
    private final RetryTracker retries;
    private final Clock clock;

    public SiteStatusReader(
            SiteRegistry sites,
            SiteFinder finder,
            CertificateCache cache,
            CertificateRepository certificates,
            SiteStateRepository states,
            RenewalPolicy policy,
            RetryTracker retries,
            Clock clock) {
        this.sites = sites;
        this.finder = finder;
        this.cache = cache;
        this.certificates = certificates;
        this.states = states;
        this.policy = policy;
        this.retries = retries;
        this.clock = clock;
    }

    List<SiteStatus> page(@Nullable String afterSubject, int limit) {
        List<SiteStatus> page = new ArrayList<>();
        String after = afterSubject == null ? "" : StoreKeys.segment(afterSubject);
        while (page.size() < limit) {
            int wanted = Math.min(PAGE, limit - page.size());
            TreeSet<String> segments = new TreeSet<>(sites.segmentsAfter(after, wanted));
            segments.addAll(certificates.segmentsAfter(after, wanted));
            segments.addAll(retries.segmentsAfter(after, wanted));
            segments.addAll(states.segmentsAfter(after, wanted));
            for (String segment : segments.stream().limit(wanted).toList()) {
                describe(segment).ifPresent(page::add);
                after = segment;
            }
            if (segments.size() < wanted) {
                break;
            }
        }
        return page;
    }

    /** Every site, read a page at a time. */
    Stream<SiteStatus> all() {
        return Stream.iterate(
                        page(null, PAGE),
                        page -> !page.isEmpty(),
                        page -> page.size() < PAGE
                                ? List.of()
                                : page(page.get(PAGE - 1).subject(), PAGE))
                .flatMap(List::stream);
    }

    private Optional<SiteStatus> describe(String segment) {
        ManagedSite site = null;
        try {
            site = finder.bySegment(segment);
            if (site == null) {
                RetryState retryState = retries.stored(segment);
                if (retryState == null || retryState.failure() == null) {
                    return Optional.empty();
                }
                site = new ManagedSite(Site.builder(retryState.names()).build(), Origin.ON_DEMAND, null);
            }
            return Optional.of(describe(site));
        } catch (RecordLockedException e) {
            return Optional.ofNullable(site)
                    .map(known -> status(
                            known,
                            null,
                            null,
                            null,
                            new RetryState.Failure(0, clock.instant(), clock.instant(), e.getMessage())));
        }
    }

    private SiteStatus describe(ManagedSite site) {
        if (site.origin() == Origin.FILES) {
            return fromMemory(site);
        }
        StoredCertificate stored = certificates.read(site);
        RetryState.Failure failure =
                Optional.ofNullable(retries.lastFailure(site)).orElseGet(() -> nameProblem(site, stored));
        return stored == null
                ? status(site, null, null, null, failure)
                : status(site, stored.info(), stored, policy.renewAt(site, stored), failure);
    }

    private RetryState.@Nullable Failure nameProblem(ManagedSite site, @Nullable StoredCertificate stored) {
        SiteState known = states.read(site);
        if (known == null) {
            return null;
        }
        SiteState state = known.withCertificate(stored);
        return site.config().names().stream()
                .map(state.problems()::get)
                .filter(Objects::nonNull)
                .findFirst()
                .map(problem -> new RetryState.Failure(
                        0, problem.checkedAt(), state.shownCheckAt(problem, clock.instant()), problem.reason()))
                .orElse(null);
    }

    /** What this instance serves and last tried, with no store read: it must answer while the store is down. */
    SiteStatus fromMemory(ManagedSite site) {
        CertificateCache.Entry entry = cache.bySubject(site.subject());
        return status(
                site,
                entry == null ? null : entry.pair().info(),
                entry == null ? null : entry.stored(),
                entry == null || site.origin() == Origin.FILES
                        ? null
                        : Instant.ofEpochMilli(entry.renewAt().get()),
                retries.lastFailureInMemory(site));
    }

    private static SiteStatus status(
            ManagedSite site,
            @Nullable CertificateInfo certificate,
            @Nullable StoredCertificate stored,
            @Nullable Instant renewAt,
            RetryState.@Nullable Failure failure) {
        return new Status(
                site.subject(),
                site.config().names(),
                site.origin(),
                Optional.ofNullable(certificate),
                stored == null
                        ? List.of()
                        : stored.omitted().stream()
                                .filter(site.config().names()::contains)
                                .toList(),
                Optional.ofNullable(renewAt),
                Optional.ofNullable(failure).map(RetryState.Failure::reason),
                Optional.ofNullable(failure).map(RetryState.Failure::retryAt));
    }
}
