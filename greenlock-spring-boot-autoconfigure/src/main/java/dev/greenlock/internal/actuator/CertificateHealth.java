package dev.greenlock.internal.actuator;

import dev.greenlock.CertificateInfo;
import dev.greenlock.SiteStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;

/** How a configured site is doing. Health and metrics both go by it, so that they agree. */
enum CertificateHealth {
    GOOD,
    /** Its certificate leaves out a name that could not be validated. */
    PARTIAL,
    /** It has no certificate, and its first attempt has not ended. */
    PENDING,
    /** Its certificate is valid, but should have been replaced by now. */
    OVERDUE,
    EXPIRED,
    MISSING;

    private static final Duration LONGEST_RENEWAL = Duration.ofHours(1);

    static CertificateHealth of(SiteStatus site, Instant now) {
        CertificateInfo certificate = site.certificate().orElse(null);
        if (certificate == null) {
            return site.lastError().isPresent() ? MISSING : PENDING;
        }
        if (now.isAfter(certificate.notAfter())) {
            return EXPIRED;
        }
        Duration lifetime = lifetime(certificate);
        Instant due = site.renewAt().orElse(null);
        if (due == null) {
            // Someone else renews it, and usual tools do so with a third left.
            return now.isAfter(certificate.notAfter().minus(lifetime.dividedBy(6))) ? OVERDUE : GOOD;
        }
        Duration grace = site.lastError().isPresent()
                ? Duration.ZERO
                : Collections.min(List.of(LONGEST_RENEWAL, lifetime.dividedBy(20)));
        return now.minus(grace).isAfter(due) ? OVERDUE : site.omittedNames().isEmpty() ? GOOD : PARTIAL;
    }

    static Duration lifetime(CertificateInfo certificate) {
        return Duration.between(certificate.notBefore(), certificate.notAfter());
    }
}
