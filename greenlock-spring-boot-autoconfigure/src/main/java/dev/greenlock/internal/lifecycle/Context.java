package dev.greenlock.internal.lifecycle;

import dev.greenlock.internal.store.Records;
import dev.greenlock.internal.store.Stores;
import java.time.Clock;
import java.time.Instant;

/**
 * What nearly every part of the lifecycle needs.
 *
 * @param folder where the configured CA's records are filed, with its slash
 */
record Context(Stores stores, String folder, Workers workers, Reports reports, Clock clock, Run run) {

    Records records() {
        return stores.main();
    }

    Instant now() {
        return clock.instant();
    }
}
