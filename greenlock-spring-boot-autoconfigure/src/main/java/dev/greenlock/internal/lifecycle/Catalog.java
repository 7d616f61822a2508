package dev.greenlock.internal.lifecycle;

import dev.greenlock.CertificateInfo;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.RecordLockedException;
import dev.greenlock.internal.store.StoreKeys;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds and describes sites of every origin, whether in memory or only in the store. Never asks the approver. */
final class Catalog {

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
    private final Sites sites;
    private final AddedSites addedSites;
    private final InService inService;
    private final Certificates certificates;
    private final RenewalPolicy policy;
    private final Advice advice;
    private final Backoffs backoffs;

    Catalog(
            Context context,
            Sites sites,
            AddedSites addedSites,
            InService inService,
            Certificates certificates,
            RenewalPolicy policy,
            Advice advice,
            Backoffs backoffs) {
        this.context = context;
        this.sites = sites;
        this.addedSites = addedSites;
        this.inService = inService;
        this.certificates = certificates;
        this.policy = policy;
        this.advice = advice;
        this.backoffs = backoffs;
    }

    /** The site filed under a segment, as the store has it now. */
    @Nullable
    Target current(String segment) {
        addedSites.refresh(segment);
        return bySegment(segment);
    }

    private @Nullable Target bySegment(String segment) {
        Target known = sites.bySegment(segment);
        if (known != null) {
            return known;
        }
        StoredCertificate stored = certificates.findOnDemand(segment);
        return stored == null ? null : stored.asOnDemandTarget();
    }

    /** The site that serves a name. An on-demand one that is not in memory is found by its subject or wildcard. */
    @Nullable
    Target find(String name) {
        Target exact = sites.listing(name);
        if (exact != null) {
            return exact;
        }
        InService.Entry entry = inService.forName(name);
        if (entry != null) {
            return entry.target();
        }
        Target bySubject = current(StoreKeys.segment(name));
        String wildcard = Names.wildcardOf(name);
        if (bySubject != null || wildcard == null) {
            return bySubject;
        }
        Target matching = sites.listing(wildcard);
        return matching != null ? matching : current(StoreKeys.segment(wildcard));
    }

    Instant renewAt(Target target, StoredCertificate certificate) {
        return policy.renewAt(target, certificate, advice.keptWindow(certificate), context.now());
    }

    /** Whether the certificate is what the site asks for, and not yet due. */
    boolean isGood(Target target, StoredCertificate certificate) {
        return policy.fits(target, certificate) && renewAt(target, certificate).isAfter(context.now());
    }

    List<SiteStatus> page(@Nullable String afterSubject, int limit) {
        List<SiteStatus> page = new ArrayList<>();
        String after = afterSubject == null ? "" : StoreKeys.segment(afterSubject);
        while (page.size() < limit) {
            int wanted = Math.min(PAGE, limit - page.size());
            TreeSet<String> segments = new TreeSet<>(sites.segmentsAfter(after, wanted));
            segments.addAll(certificates.segmentsAfter(after, wanted));
            segments.addAll(backoffs.segmentsAfter(after, wanted));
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
        Target target = null;
        try {
            target = bySegment(segment);
            if (target == null) {
                Attempts attempts = backoffs.stored(segment);
                if (attempts == null || attempts.failure() == null) {
                    return Optional.empty();
                }
                target = new Target(Site.builder(attempts.names()).build(), Origin.ON_DEMAND, null);
            }
            return Optional.of(describe(target));
        } catch (RecordLockedException e) {
            return Optional.ofNullable(target)
                    .map(known -> status(
                            known, null, null, new Attempts.Failure(0, context.now(), context.now(), e.getMessage())));
        }
    }

    private SiteStatus describe(Target target) {
        if (target.origin() == Origin.FILES) {
            return fromMemory(target);
        }
        StoredCertificate stored = certificates.peek(target);
        Attempts.Failure failure = backoffs.lastFailure(target);
        return stored == null
                ? status(target, null, null, failure)
                : status(target, stored.info(), renewAt(target, stored), failure);
    }

    /** What this instance serves and last tried, with no store read: it must answer while the store is down. */
    SiteStatus fromMemory(Target target) {
        InService.Entry entry = inService.bySubject(target.subject());
        return status(
                target,
                entry == null ? null : entry.pair().info(),
                entry == null || target.origin() == Origin.FILES
                        ? null
                        : Instant.ofEpochMilli(entry.renewAt().get()),
                backoffs.lastSeen(target));
    }

    private static SiteStatus status(
            Target target,
            @Nullable CertificateInfo certificate,
            @Nullable Instant renewAt,
            Attempts.@Nullable Failure failure) {
        return new Status(
                target.subject(),
                target.site().names(),
                target.origin(),
                Optional.ofNullable(certificate),
                Optional.ofNullable(renewAt),
                Optional.ofNullable(failure).map(Attempts.Failure::reason),
                Optional.ofNullable(failure).map(Attempts.Failure::retryAt));
    }
}
