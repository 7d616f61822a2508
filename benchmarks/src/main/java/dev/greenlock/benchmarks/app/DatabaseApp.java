package dev.greenlock.benchmarks.app;

import dev.greenlock.GreenlockEvent;
import dev.greenlock.benchmarks.Mint;
import dev.greenlock.benchmarks.SeededStore;
import dev.greenlock.internal.autoconfigure.RenewalTask;
import dev.greenlock.internal.store.Stores;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Import;
import org.springframework.context.event.EventListener;
import org.springframework.core.env.Environment;

/** {@link GreenlockApp} for a database, whose gauges are times that include the database's own. */
@Import(GreenlockApp.class)
public class DatabaseApp {

    /** Begins the names that are renewed. They sort after the seeded ones, and so are on no first page. */
    public static final String DUE = "zz-due-";

    private static final int TICKS = 50;
    private static final Duration LONGEST_RENEWAL = Duration.ofMinutes(2);

    private final Map<String, CompletableFuture<Long>> renewedAt = new ConcurrentHashMap<>();
    private final AtomicInteger renewals = new AtomicInteger();

    public static void main(String[] arguments) throws IOException {
        ConfigurableApplicationContext context = SpringApplication.run(DatabaseApp.class, arguments);
        RenewalTask task = context.getBean(RenewalTask.class);
        GreenlockApp.serveGauges(
                context,
                Map.of(
                        "heap",
                        GreenlockApp::liveHeap,
                        "tick",
                        () -> nanosPerTick(task),
                        "renewal",
                        () -> context.getBean(DatabaseApp.class).nanosForRenewal(context, task)));
    }

    /** The name of an instance's renewal with this number. */
    public static String dueName(String address, int number) {
        return DUE + address.replace('.', '-') + "-" + number + ".bench.test";
    }

    @EventListener
    void renewed(GreenlockEvent.Renewed event) {
        renewalOf(event.name()).complete(System.nanoTime());
    }

    private CompletableFuture<Long> renewalOf(String name) {
        return renewedAt.computeIfAbsent(name, same -> new CompletableFuture<>());
    }

    /** Stores a certificate that is due, and times the regular check from its start until the new one is stored. */
    private long nanosForRenewal(ConfigurableApplicationContext context, RenewalTask task) {
        Environment settings = context.getEnvironment();
        String name = dueName(settings.getRequiredProperty("server.address"), renewals.incrementAndGet());
        // A check is never planned for the past, so this one is planned by a clock that is behind.
        SeededStore store = new SeededStore(
                context.getBean(Stores.class).main().store(),
                URI.create(settings.getRequiredProperty("greenlock.acme.server")),
                Clock.offset(Clock.systemUTC(), Duration.ofSeconds(-2)));
        Instant began = Instant.now();
        store.addWithAdvice(
                new Mint().issue(name, began.minus(Duration.ofDays(60)).minusSeconds(86_400), Duration.ofDays(90)),
                began.plus(Duration.ofDays(30)));
        long start = System.nanoTime();
        task.check();
        while (Instant.now().isBefore(began.plus(LONGEST_RENEWAL))) {
            long end = renewalOf(name)
                    .copy()
                    .completeOnTimeout(start, 1, TimeUnit.SECONDS)
                    .join();
            // The other instance may have got there first.
            if (store.obtained(name).isAfter(began)) {
                return (end == start ? System.nanoTime() : end) - start;
            }
        }
        throw new IllegalStateException(name + " was not renewed.");
    }

    /** Until the scheduler's thread has run, and waits for its pool's queue again rather than for the database. */
    private static long nanosPerTick(RenewalTask task) {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        task.check();
        Thread scheduler = GreenlockApp.schedulerThread();
        long start = System.nanoTime();
        for (int i = 0; i < TICKS; i++) {
            long before = threads.getThreadCpuTime(scheduler.getId());
            task.check();
            do {
                LockSupport.parkNanos(50_000);
            } while (threads.getThreadCpuTime(scheduler.getId()) == before
                    || !(LockSupport.getBlocker(scheduler) instanceof Condition));
        }
        return (System.nanoTime() - start) / TICKS;
    }
}
