package dev.greenlock.internal.lifecycle.certificate;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;

/** Watches for certificates that are running out. The CA sends no e-mail about them. */
public final class ExpiryMonitor {

    private static final int REMEMBERED = 10_000;

    private final CertificateCache cache;
    private final EventReporter reporter;
    private final Clock clock;
    private final Cache<String, Instant> warnedAt = bounded();

    /** By subject, the expiry of certificates that are due and not renewed, in memory or not. */
    private final Cache<String, Instant> overdue = bounded();

    /** By subject, when the approver chose to let a certificate lapse: its expiry is no alarm. */
    private final Cache<String, Instant> lapsing = bounded();

    public ExpiryMonitor(CertificateCache cache, EventReporter reporter, Clock clock) {
        this.cache = cache;
        this.reporter = reporter;
        this.clock = clock;
    }

    private static Cache<String, Instant> bounded() {
        return Caffeine.newBuilder()
                .maximumSize(REMEMBERED)
                .executor(Runnable::run)
                .build();
    }

    public void renewalFailed(ManagedSite site, CertificateInfo certificate) {
        if (!site.isConfigured()) {
            overdue.put(site.subject(), certificate.notAfter());
        }
        warnIfExpiring(site.subject(), certificate);
    }

    /** The site is up to date, or is gone. */
    public void forget(String subject) {
        overdue.invalidate(subject);
        lapsing.invalidate(subject);
    }

    public void lapsing(String subject) {
        overdue.invalidate(subject);
        lapsing.put(subject, clock.instant());
    }

    public void warnIfExpiring(String subject, CertificateInfo certificate) {
        Instant now = clock.instant();
        String key = subject + " " + certificate.serialNumber();
        Instant last = warnedAt.getIfPresent(key);
        if (now.isAfter(Lifetime.of(certificate).at(5 / 6.0))
                && (last == null || now.isAfter(last.plus(Duration.ofDays(1))))) {
            warnedAt.put(key, now);
            reporter.warn(
                    subject + ": the certificate "
                            + (now.isAfter(certificate.notAfter()) ? "expired" : "expires")
                            + " at " + Times.readable(certificate.notAfter())
                            + " and has not been replaced. Put right what keeps it from being renewed.",
                    new GreenlockEvent.Expiring(subject, certificate));
        }
    }

    /** The first expiry among the added and on-demand certificates that are in memory or overdue. */
    public Optional<Instant> earliestUnconfigured() {
        Stream<Instant> served = cache.all()
                .filter(entry -> !entry.site().isConfigured()
                        && lapsing.getIfPresent(entry.site().subject()) == null)
                .map(entry -> entry.pair().info().notAfter());
        return Stream.concat(served, overdue.asMap().values().stream()).min(Comparator.naturalOrder());
    }

    public long overdueUnconfigured() {
        return overdue.estimatedSize();
    }
}
