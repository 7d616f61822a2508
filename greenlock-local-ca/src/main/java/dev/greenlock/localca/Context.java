package dev.greenlock.localca;

import java.time.Instant;

/** What the API's resources share. */
record Context(
        Settings settings,
        Urls urls,
        Switches switches,
        History history,
        Workers workers,
        Issuer issuer,
        Accounts accounts,
        Certificates certificates) {

    Instant now() {
        return settings.clock().instant();
    }
}
