package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.lifecycle.CertificateManager;
import org.springframework.scheduling.annotation.Scheduled;

/**
 * The regular check for renewals. {@link CertificateManagerLifecycle} schedules it on a thread of ours; an application that enables
 * scheduling calls it as well, which does no harm.
 */
public class RenewalTask {

    private final CertificateManager manager;

    RenewalTask(CertificateManager manager) {
        this.manager = manager;
    }

    /** Hands the check to another thread and returns. */
    @Scheduled(fixedDelayString = "${greenlock.renewal.check-interval:10m}")
    public void check() {
        manager.tick();
    }
}
