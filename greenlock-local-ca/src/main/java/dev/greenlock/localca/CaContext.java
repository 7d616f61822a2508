package dev.greenlock.localca;

import java.time.Instant;

/** What the API's resources share. */
record CaContext(
        Settings settings,
        Urls urls,
        Switches switches,
        History history,
        CaThreads workers,
        CertificateSigner issuer,
        AccountRegistry accounts,
        IssuedCertificates certificates,
        Limiter limiter) {

    Instant now() {
        return settings.clock().instant();
    }
}
