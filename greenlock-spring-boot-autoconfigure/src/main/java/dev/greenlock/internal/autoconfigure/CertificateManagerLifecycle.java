package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.lifecycle.CertificateManager;
import dev.greenlock.internal.support.Threads;
import java.time.Duration;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.scheduling.annotation.ScheduledAnnotationBeanPostProcessor;

/** Starts the engine just before the web server, and stops it just after. */
final class CertificateManagerLifecycle implements SmartLifecycle, ApplicationListener<ContextClosedEvent> {

    private final ApplicationContext context;
    private final CertificateManager manager;
    private final RenewalTask task;
    private final Duration checkInterval;
    private @Nullable Runnable firstStart;
    private volatile @Nullable ScheduledExecutorService scheduler;
    private volatile boolean closing;

    CertificateManagerLifecycle(
            ApplicationContext context,
            CertificateManager manager,
            RenewalTask task,
            Duration checkInterval,
            Runnable firstStart) {
        this.context = context;
        this.manager = manager;
        this.task = task;
        this.checkInterval = checkInterval;
        this.firstStart = firstStart;
    }

    @Override
    public void start() {
        if (firstStart != null) {
            firstStart.run();
            firstStart = null;
        }
        ScheduledExecutorService timer = Threads.timer("check");
        scheduler = timer;
        // Not a bean: it sees our task alone, and leaves the application's @Scheduled methods as they were.
        ScheduledAnnotationBeanPostProcessor scheduling = new ScheduledAnnotationBeanPostProcessor();
        scheduling.setScheduler(timer);
        scheduling.setEmbeddedValueResolver(text -> text.startsWith("${") ? checkInterval.toString() : text);
        scheduling.postProcessAfterInitialization(task, "greenlockRenewalTask");
        scheduling.afterSingletonsInstantiated();
    }

    /** A context that is only paused, as between tests, can be started again. */
    @Override
    public void stop() {
        ScheduledExecutorService timer = scheduler;
        scheduler = null;
        if (timer != null) {
            timer.shutdownNow();
        }
        if (closing) {
            // Now, while the store's connections are still there to release leases through.
            manager.close();
        }
    }

    @Override
    public void onApplicationEvent(ContextClosedEvent event) {
        closing |= event.getApplicationContext().equals(context);
    }

    @Override
    public boolean isRunning() {
        return scheduler != null;
    }

    @Override
    public int getPhase() {
        return DEFAULT_PHASE - 4096;
    }
}
