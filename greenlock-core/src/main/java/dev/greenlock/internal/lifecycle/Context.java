package dev.greenlock.internal.lifecycle;

import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Records;
import java.time.Clock;
import java.time.Instant;

/**
 * What nearly every part of the lifecycle needs.
 *
 * @param folder where the configured CA's records are filed, with its slash
 */
record Context(
        Stores stores, String folder, WorkerPools workers, EventReporter reporter, Clock clock, Instance instance) {

    Records records() {
        return stores.main();
    }

    Instant now() {
        return clock.instant();
    }
}
