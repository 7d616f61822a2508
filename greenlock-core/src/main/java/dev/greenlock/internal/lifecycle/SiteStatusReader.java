package dev.greenlock.internal.lifecycle;

import dev.greenlock.CertificateInfo;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds and describes sites of every origin, whether in memory or only in the store. Never asks the approver. */
final class SiteStatusReader {

    private static final int PAGE = 500;

    private record Status(
            String subject,
            List<String> names,
            Origin origin,
            Optional<CertificateInfo> certificate,
            Optional<Instant> renewAt,
            Optional<String> lastError,
            Optional<Instant> nextAttempt)
            implements SiteStatus {}

    private final Context context;
    private final SiteRegistry sites;
    private final AddedSiteRepository addedSites;
    private final CertificateCache cache;
    private final CertificateRepository certificates;
    private final RenewalPolicy policy;
    private final AriCache ariCache;
    private final RetryTracker retries;

    SiteStatusReader(
            Context context,
            SiteRegistry sites,
            AddedSiteRepository addedSites,
            CertificateCache cache,
            CertificateRepository certificates,
            RenewalPolicy policy,
            AriCache ariCache,
            RetryTracker retries) {
        this.context = context;
        this.sites = sites;
        this.addedSites = addedSites;
        this.cache = cache;
        this.certificates = certificates;
        this.policy = policy;
        this.ariCache = ariCache;
        this.retries = retries;
    }

    /** The site filed under a segment, as the store has it now. */
    @Nullable
    ManagedSite current(String segment) {
        addedSites.refresh(segment);
        return bySegment(segment);
    }

    private @Nullable ManagedSite bySegment(String segment) {
        ManagedSite known = sites.bySegment(segment);
        if (known != null) {
            return known;
        }
        StoredCertificate stored = certificates.findOnDemand(segment);
        return stored == null ? null : stored.asOnDemandTarget();
    }

    /** The site that serves a name. An on-demand one that is not in memory is found by its subject or wildcard. */
    @Nullable
    ManagedSite find(String name) {
        ManagedSite exact = sites.listing(name);
        if (exact != null) {
            return exact;
        }
        CertificateCache.Entry entry = cache.forName(name);
        if (entry != null) {
            return entry.site();
        }
        ManagedSite bySubject = current(StoreKeys.segment(name));
        String wildcard = Names.wildcardOf(name);
        if (bySubject != null || wildcard == null) {
            return bySubject;
        }
        ManagedSite matching = sites.listing(wildcard);
        return matching != null ? matching : current(StoreKeys.segment(wildcard));
    }

    Instant renewAt(ManagedSite site, StoredCertificate certificate) {
        return policy.renewAt(site, certificate, ariCache.keptWindow(certificate), context.now());
    }

    /** Whether the certificate is what the site asks for, and not yet due. */
    boolean isGood(ManagedSite site, StoredCertificate certificate) {
        return policy.fits(site, certificate) && renewAt(site, certificate).isAfter(context.now());
    }

    List<SiteStatus> page(@Nullable String afterSubject, int limit) {
        List<SiteStatus> page = new ArrayList<>();
        String after = afterSubject == null ? "" : StoreKeys.segment(afterSubject);
        while (page.size() < limit) {
            int wanted = Math.min(PAGE, limit - page.size());
            TreeSet<String> segments = new TreeSet<>(sites.segmentsAfter(after, wanted));
            segments.addAll(certificates.segmentsAfter(after, wanted));
            segments.addAll(retries.segmentsAfter(after, wanted));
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
            site = bySegment(segment);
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
                            new RetryState.Failure(0, context.now(), context.now(), e.getMessage())));
        }
    }

    private SiteStatus describe(ManagedSite site) {
        if (site.origin() == Origin.FILES) {
            return fromMemory(site);
        }
        StoredCertificate stored = certificates.peek(site);
        RetryState.Failure failure = retries.lastFailure(site);
        return stored == null
                ? status(site, null, null, failure)
                : status(site, stored.info(), renewAt(site, stored), failure);
    }

    /** What this instance serves and last tried, with no store read: it must answer while the store is down. */
    SiteStatus fromMemory(ManagedSite site) {
        CertificateCache.Entry entry = cache.bySubject(site.subject());
        return status(
                site,
                entry == null ? null : entry.pair().info(),
                entry == null || site.origin() == Origin.FILES
                        ? null
                        : Instant.ofEpochMilli(entry.renewAt().get()),
                retries.lastSeen(site));
    }

    private static SiteStatus status(
            ManagedSite site,
            @Nullable CertificateInfo certificate,
            @Nullable Instant renewAt,
            RetryState.@Nullable Failure failure) {
        return new Status(
                site.subject(),
                site.config().names(),
                site.origin(),
                Optional.ofNullable(certificate),
                Optional.ofNullable(renewAt),
                Optional.ofNullable(failure).map(RetryState.Failure::reason),
                Optional.ofNullable(failure).map(RetryState.Failure::retryAt));
    }
}
