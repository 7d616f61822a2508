package dev.greenlock.internal.lifecycle.handshake;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.site.AliasIndex;
import dev.greenlock.internal.lifecycle.site.DenialLog;
import dev.greenlock.internal.lifecycle.status.SiteState;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.pem.CompactCertificate;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.support.Digests;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Serves tenants their stored certificates while the approver gives no answer. It orders nothing. The store's keys are
 * listed once, so that a stranger's name costs no read, and each certificate is read once.
 */
public final class StoredFallback {

    private static final Duration LIST_AGAIN = Duration.ofMinutes(5);
    private static final Duration ASK_AGAIN = Duration.ofSeconds(10);

    /** @param askedAt in epoch milliseconds */
    private record Unconfirmed(String subject, CertifiedKey pair, AtomicLong askedAt) {}

    /** What was stored at one time: sorted hashes of the segments, and the certificates that have been read since. */
    @SuppressWarnings("ArrayRecordComponent") // Eight bytes a name, for a million names.
    private record Listing(Instant at, long[] segments, Cache<String, Optional<StoredCertificate>> read) {

        boolean has(String name) {
            return Arrays.binarySearch(segments, hash(StoreKeys.segment(name))) >= 0;
        }
    }

    private final CertificateRepository certificates;
    private final AliasIndex aliases;
    private final SiteStateRepository states;
    private final DenialLog denials;
    private final int cacheSize;
    private final Clock clock;
    private final Cache<String, Unconfirmed> served;
    private volatile @Nullable Listing listing;

    public StoredFallback(
            CertificateRepository certificates,
            AliasIndex aliases,
            SiteStateRepository states,
            DenialLog denials,
            int cacheSize,
            Clock clock) {
        this.certificates = certificates;
        this.aliases = aliases;
        this.states = states;
        this.denials = denials;
        this.cacheSize = cacheSize;
        this.clock = clock;
        this.served = bounded();
    }

    private <T> Cache<String, T> bounded() {
        return Caffeine.newBuilder()
                .maximumSize(cacheSize)
                .executor(Runnable::run)
                .build();
    }

    /** What the name has been served since the approver last failed on it. Never blocks. */
    @Nullable
    CertifiedKey current(String name) {
        Unconfirmed known = served.getIfPresent(name);
        return known != null && clock.instant().isBefore(known.pair().info().notAfter()) ? known.pair() : null;
    }

    /** True for one caller every few seconds. */
    boolean isTimeToAskAgain(String name) {
        Unconfirmed known = served.getIfPresent(name);
        long now = clock.millis();
        long asked = known == null ? 0 : known.askedAt().get();
        return known != null
                && Math.abs(now - asked) > ASK_AGAIN.toMillis()
                && known.askedAt().compareAndSet(asked, now);
    }

    /** The approver has answered. */
    void answered(String name) {
        served.invalidate(name);
    }

    /** A name or a subject has been denied or removed, or has a new certificate. */
    public void withdraw(String name) {
        served.invalidate(name);
        Listing last = listing;
        if (last != null && last.has(name)) {
            served.asMap().values().removeIf(known -> known.subject().equals(name));
            last.read().invalidateAll();
        }
    }

    /** Blocks on the store. */
    Optional<CertifiedKey> find(String name) {
        Listing stored = listing();
        Optional<StoredCertificate> found = denials.isDenied(name)
                ? Optional.empty()
                : Stream.of(name, Names.wildcardOf(name))
                        .filter(each -> each != null && stored.has(each))
                        .flatMap(each -> stored.read().get(each, this::read).stream())
                        .filter(certificate -> Names.covers(certificate.names(), name)
                                && clock.instant().isBefore(certificate.info().notAfter()))
                        .findFirst();
        found.ifPresent(certificate -> served.put(
                name, new Unconfirmed(certificate.subject(), certificate.pair(), new AtomicLong(clock.millis()))));
        return found.map(StoredCertificate::pair);
    }

    private Optional<StoredCertificate> read(String name) {
        return onDemand(name)
                .or(() -> Optional.ofNullable(aliases.noted(name)).flatMap(this::onDemand))
                .map(certificate -> certificate.holding(CompactCertificate.in(certificate.pair())));
    }

    private Optional<StoredCertificate> onDemand(String subject) {
        String segment = StoreKeys.segment(subject);
        SiteState state = states.read(segment);
        return state != null && state.removedAt() != null
                ? Optional.empty()
                : certificates
                        .find(segment)
                        .filter(stored -> stored.approvedName() != null)
                        .findFirst();
    }

    private synchronized Listing listing() {
        Listing last = listing;
        Instant now = clock.instant();
        if (last == null || Duration.between(last.at(), now).abs().compareTo(LIST_AGAIN) > 0) {
            // Set first: if the store is down too, the next visitors must not each try it.
            listing = new Listing(
                    now.minus(LIST_AGAIN).plus(ASK_AGAIN), last == null ? new long[0] : last.segments(), bounded());
            denials.read();
            last = new Listing(
                    now,
                    Stream.concat(certificates.segments(), aliases.segments())
                            .mapToLong(StoredFallback::hash)
                            .sorted()
                            .toArray(),
                    bounded());
            listing = last;
        }
        return last;
    }

    private static long hash(String segment) {
        return ByteBuffer.wrap(Digests.sha256(segment.getBytes(StandardCharsets.UTF_8)))
                .getLong();
    }
}
