package dev.greenlock.sample;

import dev.greenlock.GreenlockEvent;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

/** Remembers Greenlock's last few events. A real application would alert someone on Failed and Expiring. */
@Component
class RecentEvents {

    static final int MAX = 10;

    record Entry(String time, String kind, String name, String detail) {}

    private final Deque<Entry> entries = new ArrayDeque<>();

    @EventListener
    synchronized void on(GreenlockEvent event) {
        if (event instanceof GreenlockEvent.StateChanged) {
            // The domain's own page shows its state.
            return;
        }
        String time = TimeText.format(Instant.ofEpochMilli(event.getTimestamp()));
        entries.addFirst(new Entry(time, event.getClass().getSimpleName(), event.name(), detail(event)));
        if (entries.size() > MAX) {
            entries.removeLast();
        }
    }

    private static String detail(GreenlockEvent event) {
        if (event instanceof GreenlockEvent.OfCertificate about) {
            return "serial " + about.certificate().serialNumber().replaceFirst("(.{8}).+", "$1…");
        }
        if (event instanceof GreenlockEvent.Failed failed) {
            return failed.message();
        }
        return event instanceof GreenlockEvent.Denied ? "not a tenant" : "";
    }

    synchronized List<Entry> newestFirst() {
        return List.copyOf(entries);
    }
}
