package dev.greenlock.internal.lifecycle.model;

import dev.greenlock.CertificateInfo;
import java.time.Duration;
import java.time.Instant;

/** The useful life of a certificate, by the local clock. */
public record Lifetime(Instant start, Instant end) {

    private static final Duration SKEW = Duration.ofMinutes(1);

    public static Lifetime of(CertificateInfo certificate) {
        return new Lifetime(certificate.notBefore(), certificate.notAfter());
    }

    /** Corrects for a local clock that was wrong at issuance, lest every new certificate look due at once. */
    public static Lifetime of(StoredCertificate certificate, Instant now) {
        Lifetime stated = of(certificate.info());
        Instant obtained = certificate.provenance().at();
        // The second: the clock was far behind, and has been put right.
        if (Times.isAhead(obtained, now)
                || (now.isAfter(obtained.plus(stated.length()))
                        && now.isAfter(stated.start)
                        && obtained.isBefore(stated.start.minus(SKEW)))) {
            return stated;
        }
        boolean clockWasWrong = obtained.isBefore(stated.start.minus(SKEW)) || obtained.isAfter(stated.at(0.9));
        return new Lifetime(obtained, clockWasWrong ? obtained.plus(stated.length()) : stated.end);
    }

    public Duration length() {
        return Duration.between(start, end);
    }

    public Instant at(double fraction) {
        return start.plusMillis((long) (length().toMillis() * fraction));
    }
}
