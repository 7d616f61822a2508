package dev.greenlock.internal.lifecycle.renewal;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Each subject's earliest planned check, in order of time, so that finding what is due looks at nothing else. */
final class MemorySchedule {

    private record Check(Instant time, String subject) {}

    private final Map<String, Check> bySubject = new HashMap<>();
    private final NavigableSet<Check> byTime =
            new TreeSet<>(Comparator.comparing(Check::time).thenComparing(Check::subject));

    synchronized void plan(String subject, Instant time) {
        Check earlier = bySubject.get(subject);
        if (earlier != null) {
            if (!time.isBefore(earlier.time())) {
                return;
            }
            byTime.remove(earlier);
        }
        Check check = new Check(time, subject);
        bySubject.put(subject, check);
        byTime.add(check);
    }

    synchronized List<String> takeDue(Instant now) {
        List<String> due = new ArrayList<>();
        while (!byTime.isEmpty() && !byTime.first().time().isAfter(now)) {
            Check check = byTime.first();
            byTime.remove(check);
            bySubject.remove(check.subject());
            due.add(check.subject());
        }
        return due;
    }

    synchronized @Nullable Instant next() {
        return byTime.isEmpty() ? null : byTime.first().time();
    }
}
