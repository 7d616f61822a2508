package dev.greenlock.benchmarks.app;

import com.sun.net.httpserver.HttpServer;
import dev.greenlock.Approval;
import dev.greenlock.DomainApprover;
import dev.greenlock.Site;
import dev.greenlock.internal.autoconfigure.RenewalTask;
import dev.greenlock.internal.tls.ParkedHandshakes;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;

/** The stock application with an approver. Its gauges have a port of their own, outside Tomcat. */
@Import(StockApp.class)
public class GreenlockApp {

    public static final int GAUGE_PORT = 8099;

    /** A name with this ending belongs to a site of {@link #SITE_NAMES} names. */
    public static final String SITES = ".sites.bench.test";

    public static final int SITE_NAMES = 50;

    private static final int TICKS = 100;
    private static final AtomicLong APPROVALS = new AtomicLong();

    public static void main(String[] arguments) throws IOException {
        ConfigurableApplicationContext context = SpringApplication.run(GreenlockApp.class, arguments);
        Map<String, LongSupplier> gauges = Map.of(
                "heap",
                GreenlockApp::liveHeap,
                "parked",
                () -> context.getBean(ParkedHandshakes.class).parked(),
                "approvals",
                APPROVALS::get,
                "tick",
                () -> nanosPerTick(context.getBean(RenewalTask.class)));
        serveGauges(context, gauges);
    }

    static void serveGauges(ConfigurableApplicationContext context, Map<String, LongSupplier> gauges)
            throws IOException {
        String address = context.getEnvironment().getRequiredProperty("server.address");
        HttpServer server = HttpServer.create(new InetSocketAddress(address, GAUGE_PORT), 0);
        gauges.forEach((name, gauge) -> server.createContext("/" + name, exchange -> {
            byte[] value = Long.toString(gauge.getAsLong()).getBytes(StandardCharsets.UTF_8);
            exchange.sendResponseHeaders(200, value.length);
            exchange.getResponseBody().write(value);
            exchange.close();
        }));
        server.start();
    }

    @Bean
    DomainApprover approver() {
        return request -> {
            APPROVALS.incrementAndGet();
            String name = request.serverName();
            if (name.endsWith(SITES)) {
                return Approval.allow(Site.builder(siteOf(name)).build());
            }
            return name.endsWith(".bench.test") ? Approval.allow() : Approval.deny();
        };
    }

    /** The names of the site that lies under this name's parent. */
    public static List<String> siteOf(String name) {
        String parent = name.substring(name.indexOf('.'));
        return IntStream.range(0, SITE_NAMES).mapToObj(i -> "h" + i + parent).toList();
    }

    static long liveHeap() {
        System.gc();
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    static Thread schedulerThread() {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("greenlock-scheduler-"))
                .findFirst()
                .orElseThrow();
    }

    /** A tick hands its work to the scheduler's thread, so that thread's CPU time is its cost. */
    private static long nanosPerTick(RenewalTask task) {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        task.check();
        Thread scheduler = schedulerThread();
        LongSupplier used = () -> threads.getThreadCpuTime(scheduler.getId());
        long start = used.getAsLong();
        for (int i = 0; i < TICKS; i++) {
            long before = used.getAsLong();
            task.check();
            do {
                LockSupport.parkNanos(500_000);
            } while (used.getAsLong() == before || scheduler.getState() == Thread.State.RUNNABLE);
        }
        return (used.getAsLong() - start) / TICKS;
    }
}
