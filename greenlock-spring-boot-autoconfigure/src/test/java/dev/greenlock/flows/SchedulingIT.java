package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestApp;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.springframework.context.annotation.Configuration;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;

class SchedulingIT extends PebbleFlow {

    private final MovableClock clock = new MovableClock();

    @Configuration(proxyBeanMethods = false)
    static class OwnJob {
        final AtomicInteger runs = new AtomicInteger();

        @Scheduled(fixedDelay = 10)
        void run() {
            runs.incrementAndGet();
        }
    }

    @Configuration(proxyBeanMethods = false)
    @EnableScheduling
    static class SchedulingOn {}

    @Test
    void renewalRunsWithoutSchedulingAndLeavesTheApplicationsJobsOff() {
        builder.domains("a.test")
                .clock(clock)
                .configuration(OwnJob.class)
                .properties("spring.main.lazy-initialization=true");
        try (TestApp app = builder.start()) {
            OwnJob job = app.context().getBean(OwnJob.class);
            clock.moveTo(app.awaitEvent(Issued.class, "a.test")
                    .certificate()
                    .notAfter()
                    .minus(Duration.ofDays(1)));

            app.awaitEvent(Renewed.class, "a.test");

            assertThat(job.runs).hasValue(0);
            assertThat(app.context().getBeansOfType(TaskScheduler.class)).isEmpty();
            assertThat(app.context().containsBean("applicationTaskExecutor")).isTrue();
        }
    }

    @Test
    void anOrderDoesNotHoldTheApplicationsOneSchedulerThread() {
        builder.domains("a.test").clock(clock).configuration(OwnJob.class).configuration(SchedulingOn.class);
        try (LocalCa ca = builder.startCa(LocalCa.builder().clock(clock));
                TestApp app = builder.start()) {
            app.awaitEvent(Issued.class, "a.test");
            ca.faults().hang(RequestKind.FINALIZE);
            clock.advance(Duration.ofDays(70));
            soon().until(() -> ca.orders().size() == 2);
            AtomicInteger runs = app.context().getBean(OwnJob.class).runs;
            int before = runs.get();

            soon().until(() -> runs.get() > before + 20);

            assertThat(app.events(Renewed.class)).isEmpty();
            assertThat(app.events(Failed.class)).isEmpty();
            ca.faults().release();
            app.awaitEvent(Renewed.class, "a.test");
        }
    }
}
