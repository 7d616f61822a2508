package dev.greenlock.benchmarks.app;

import dev.greenlock.internal.autoconfigure.RenewalTask;
import dev.greenlock.internal.lifecycle.StartupStep;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;

/** The stock application with no approver, so that it serves a name only if its sites file lists it. */
@Import(StockApp.class)
public class SitesFileApp {

    private static final AtomicLong served = new AtomicLong();

    public static void main(String[] arguments) throws IOException {
        ConfigurableApplicationContext context = SpringApplication.run(SitesFileApp.class, arguments);
        GreenlockApp.serveGauges(context, Map.of("heap", GreenlockApp::liveHeap, "served", served::get, "check", () -> {
            context.getBean(RenewalTask.class).check();
            return 1;
        }));
    }

    /** Counts the certificates that have entered service. */
    @Bean
    StartupStep countServed(SiteSources sources) {
        return () -> sources.onChange((subject, pair) -> served.incrementAndGet());
    }
}
