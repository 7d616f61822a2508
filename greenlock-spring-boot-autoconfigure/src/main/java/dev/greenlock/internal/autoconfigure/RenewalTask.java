package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.lifecycle.Engine;
import org.springframework.scheduling.annotation.Scheduled;

/**
 * The regular check for renewals. {@link EngineLifecycle} schedules it on a thread of ours; an application that enables
 * scheduling calls it as well, which does no harm.
 */
public class RenewalTask {

    private final Engine engine;

    RenewalTask(Engine engine) {
        this.engine = engine;
    }

    /** Hands the check to another thread and returns. */
    @Scheduled(fixedDelayString = "${greenlock.renewal.check-interval:10m}")
    public void check() {
        engine.tick();
    }
}
