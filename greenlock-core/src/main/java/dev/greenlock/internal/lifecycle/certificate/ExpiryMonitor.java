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

/** Watches for certificates that are running out. The CA sends no e-mail about them. */
public final class ExpiryMonitor {

    private static final int REMEMBERED = 10_000;

    private final EventReporter reporter;
    private final Clock clock;
    private final Cache<String, Instant> warnedAt = bounded();

    /** By subject, the expiry of certificates that are due and not renewed, in memory or not. */
    private final Cache<String, Instant> overdue = bounded();

    public ExpiryMonitor(EventReporter reporter, Clock clock) {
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

    /** The site is up to date, is gone, or is left to expire. */
    public void forget(String subject) {
        overdue.invalidate(subject);
    }

    public void warnIfExpiring(String subject, CertificateInfo certificate) {
        warnIfExpiring(subject, certificate, "Put right what keeps it from being renewed.");
    }

    public void warnIfExpiring(String subject, CertificateInfo certificate, String remedy) {
        Instant now = clock.instant();
        String key = subject + " " + certificate.serialNumber();
        Instant last = warnedAt.getIfPresent(key);
        if (now.isAfter(Lifetime.of(certificate).at(5 / 6.0))
                && (last == null || Times.isAhead(last, now) || now.isAfter(last.plus(Duration.ofDays(1))))) {
            warnedAt.put(key, now);
            reporter.warn(
                    subject + ": the certificate "
                            + (now.isAfter(certificate.notAfter()) ? "expired" : "expires")
                            + " at " + Times.readable(certificate.notAfter())
                            + " and has not been replaced. " + remedy,
                    new GreenlockEvent.Expiring(subject, certificate));
        }
    }

    public long overdueUnconfigured() {
        return overdue.estimatedSize();
    }
}
