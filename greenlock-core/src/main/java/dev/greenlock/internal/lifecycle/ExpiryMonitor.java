package dev.greenlock.internal.lifecycle;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;

/** Watches for certificates that are running out. The CA sends no e-mail about them. */
final class ExpiryMonitor {

    private static final int REMEMBERED = 10_000;

    private final Context context;
    private final CertificateCache cache;
    private final Cache<String, Instant> warnedAt = bounded();

    /** By subject, the expiry of certificates that are due and not renewed, in memory or not. */
    private final Cache<String, Instant> overdue = bounded();

    /** By subject, when the approver chose to let a certificate lapse: its expiry is no alarm. */
    private final Cache<String, Instant> lapsing = bounded();

    ExpiryMonitor(Context context, CertificateCache cache) {
        this.context = context;
        this.cache = cache;
    }

    private static Cache<String, Instant> bounded() {
        return Caffeine.newBuilder()
                .maximumSize(REMEMBERED)
                .executor(Runnable::run)
                .build();
    }

    void renewalFailed(ManagedSite site, CertificateInfo certificate) {
        if (!site.isPinned()) {
            overdue.put(site.subject(), certificate.notAfter());
        }
        warnIfExpiring(site.subject(), certificate);
    }

    /** The site is up to date, or is gone. */
    void settled(String subject) {
        overdue.invalidate(subject);
        lapsing.invalidate(subject);
    }

    void lapsing(String subject) {
        overdue.invalidate(subject);
        lapsing.put(subject, context.now());
    }

    void warnIfExpiring(String subject, CertificateInfo certificate) {
        Instant now = context.now();
        String key = subject + " " + certificate.serialNumber();
        Instant last = warnedAt.getIfPresent(key);
        if (now.isAfter(Lifetime.of(certificate).at(5 / 6.0))
                && (last == null || now.isAfter(last.plus(Duration.ofDays(1))))) {
            warnedAt.put(key, now);
            context.reporter()
                    .warn(
                            subject + ": the certificate "
                                    + (now.isAfter(certificate.notAfter()) ? "expired" : "expires")
                                    + " at " + Times.readable(certificate.notAfter())
                                    + " and has not been replaced. Put right what keeps it from being renewed.",
                            new GreenlockEvent.Expiring(subject, certificate));
        }
    }

    /** The first expiry among the added and on-demand certificates that are in memory or overdue. */
    Optional<Instant> earliestUnpinned() {
        Stream<Instant> served = cache.all()
                .filter(entry -> !entry.site().isPinned()
                        && lapsing.getIfPresent(entry.site().subject()) == null)
                .map(entry -> entry.pair().info().notAfter());
        return Stream.concat(served, overdue.asMap().values().stream()).min(Comparator.naturalOrder());
    }

    long overdueUnpinned() {
        return overdue.estimatedSize();
    }
}
