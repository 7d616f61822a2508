package dev.greenlock.localca;

import java.net.URI;
import java.security.cert.CRLReason;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** What happened, for tests to assert on. */
final class History {

    static final int LIMIT = 100_000;

    final Log<ReceivedRequest> requests = new Log<>(10_000);
    final Log<PlacedOrder> orders = new Log<>(LIMIT);
    final Log<Validation> validations = new Log<>(LIMIT);
    final Log<X509Certificate> issued = new Log<>(LIMIT);
    final Log<Map.Entry<X509Certificate, CRLReason>> revocations = new Log<>(LIMIT);
    final AtomicLong throttled = new AtomicLong();

    record RequestEntry(RequestKind kind, String path, String userAgent) implements ReceivedRequest {}

    record OrderEntry(
            List<String> names,
            @Nullable String profile,
            @Nullable X509Certificate replaces,
            URI account) implements PlacedOrder {}

    record IssuedEntry(
            X509Certificate certificate,
            List<String> names,
            Instant time,
            String profile,
            @Nullable X509Certificate replaces,
            URI account)
            implements CertificateIssuance {}

    record RefusalEntry(CaLimit limit, List<String> names, Instant time, String detail) implements LimitRefusal {}

    record ValidationEntry(String name, String type, boolean success) implements Validation {}

    record AccountEntry(URI url, List<String> contacts, boolean active) implements RegisteredAccount {}

    static final class Log<T> {
        private final Deque<T> entries = new ArrayDeque<>();
        private final int limit;

        Log(int limit) {
            this.limit = limit;
        }

        synchronized void add(T entry) {
            if (entries.size() == limit) {
                entries.removeFirst();
            }
            entries.addLast(entry);
        }

        synchronized List<T> list() {
            return List.copyOf(entries);
        }
    }
}
