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
final class Expiries {

    private static final int REMEMBERED = 10_000;

    private final Context context;
    private final InService inService;
    private final Cache<String, Instant> warnedAt = bounded();

    /** By subject, the expiry of certificates that are due and not renewed, in memory or not. */
    private final Cache<String, Instant> overdue = bounded();

    /** By subject, when the approver chose to let a certificate lapse: its expiry is no alarm. */
    private final Cache<String, Instant> lapsing = bounded();

    Expiries(Context context, InService inService) {
        this.context = context;
        this.inService = inService;
    }

    private static Cache<String, Instant> bounded() {
        return Caffeine.newBuilder()
                .maximumSize(REMEMBERED)
                .executor(Runnable::run)
                .build();
    }

    void renewalFailed(Target target, CertificateInfo certificate) {
        if (!target.isPinned()) {
            overdue.put(target.subject(), certificate.notAfter());
        }
        warnIfExpiring(target.subject(), certificate);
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
            context.reports()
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
        Stream<Instant> served = inService
                .all()
                .filter(entry -> !entry.target().isPinned()
                        && lapsing.getIfPresent(entry.target().subject()) == null)
                .map(entry -> entry.pair().info().notAfter());
        return Stream.concat(served, overdue.asMap().values().stream()).min(Comparator.naturalOrder());
    }

    long overdueUnpinned() {
        return overdue.estimatedSize();
    }
}
