package dev.greenlock.internal.dns.dns01;

import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.dns.lookup.DnsReplies;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.lookup.DnsTransport;
import dev.greenlock.internal.dns.lookup.HostPort;
import dev.greenlock.internal.dns.provider.PropagationAware;
import dev.greenlock.internal.dns.provider.TxtRecord;
import dev.greenlock.internal.support.Threads;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.stream.Collectors;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;

/** One wait for TXT records to show on every server that the CA might ask. */
public final class Propagation {

    private static final Log log = LogFactory.getLog(Propagation.class);
    private static final Duration ANSWER_TIME = Duration.ofSeconds(2);
    private static final long FIRST_PAUSE_MILLIS = 100;
    private static final long LONGEST_PAUSE_MILLIS = 3000;
    private static final int TRIES_TO_REACH = 3;

    private final DnsResolver resolver;
    private final Duration timeout;
    private final Deadline deadline;

    public Propagation(DnsResolver resolver, Duration timeout) {
        this.resolver = resolver;
        this.timeout = timeout;
        this.deadline = Deadline.in(timeout);
    }

    void await(List<TxtRecord> records) {
        Map<String, List<ServerCheck>> zones = new LinkedHashMap<>();
        Map<String, List<TxtRecord>> byZone = records.stream().collect(Collectors.groupingBy(TxtRecord::zone));
        byZone.forEach((zone, wanted) -> {
            List<InetSocketAddress> own = resolver.nameServers(DnsReplies.name(zone));
            zones.put(
                    zone,
                    own.isEmpty() ? checksFor(resolver.resolvers(), true, wanted) : checksFor(own, false, wanted));
        });
        ExecutorService pool = Threads.pool("dns-check", 8, Integer.MAX_VALUE);
        try {
            for (long pause = FIRST_PAUSE_MILLIS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS)) {
                pool.invokeAll(waiting(zones));
                zones.replaceAll((zone, checks) -> withoutUnreachable(checks));
                if (waiting(zones).isEmpty()) {
                    return;
                }
                if (deadline.passed()) {
                    reportTimeout(waiting(zones));
                    return;
                }
                Deadline.pause(deadline.atMost(Duration.ofMillis(pause)));
            }
        } catch (InterruptedException e) {
            throw DnsException.interrupted();
        } finally {
            pool.shutdownNow();
        }
    }

    public void awaitProviderSync(PropagationAware provider, List<TxtRecord> records) {
        for (TxtRecord record : records) {
            while (!provider.hasPropagated(record.name(), record.value())) {
                if (deadline.passed()) {
                    throw timedOut(record, "the provider reports the change as pending");
                }
                Deadline.pause(deadline.atMost(ANSWER_TIME));
            }
        }
    }

    private List<ServerCheck> checksFor(List<InetSocketAddress> servers, boolean recursive, List<TxtRecord> wanted) {
        return servers.stream()
                .map(server -> new ServerCheck(server, recursive, wanted))
                .toList();
    }

    private static List<ServerCheck> waiting(Map<String, List<ServerCheck>> zones) {
        return zones.values().stream()
                .flatMap(List::stream)
                .filter(check -> !check.missing.isEmpty())
                .toList();
    }

    /** An address that never answers is out of our reach, as IPv6 often is, or is dead for the CA as well. */
    private List<ServerCheck> withoutUnreachable(List<ServerCheck> checks) {
        List<ServerCheck> reachable = checks.stream()
                .filter(check -> check.answered || (check.failures < TRIES_TO_REACH && !deadline.passed()))
                .toList();
        if (!reachable.isEmpty()) {
            return reachable;
        }
        ServerCheck any = checks.get(0);
        // A network that lets no DNS out but its resolver's: that resolver is the only witness left.
        return any.recursive || deadline.passed() ? checks : checksFor(resolver.resolvers(), true, any.missing);
    }

    private void reportTimeout(List<ServerCheck> waiting) {
        List<ServerCheck> lagging =
                waiting.stream().filter(check -> !check.stale).toList();
        if (!lagging.isEmpty()) {
            throw timedOut(
                    lagging.get(0).missing.get(0),
                    lagging.stream()
                            .limit(4)
                            .map(check -> HostPort.text(check.server) + ": " + check.state)
                            .collect(Collectors.joining("; ")));
        }
        ServerCheck cache = waiting.get(0);
        log.warn(cache.missing.get(0).name() + ": the TXT record could not be checked: " + HostPort.text(cache.server)
                + " repeats an older answer from its cache. Let this host reach the zone's own name servers, and name"
                + " no caching resolver in greenlock.dns.resolvers. Going on, after waiting " + Deadline.text(timeout)
                + ".");
    }

    private DnsException timedOut(TxtRecord record, String detail) {
        return new DnsException("The TXT record at " + record.name() + " did not show within " + Deadline.text(timeout)
                + " (" + detail + "). Check that the DNS provider is the one that serves " + record.zone()
                + ", or raise greenlock.dns.propagation-timeout.");
    }

    /** What one server has yet to show. The pool's hand-over orders all access. */
    private final class ServerCheck implements Callable<Boolean> {

        private final InetSocketAddress server;
        private final boolean recursive;
        private final List<TxtRecord> missing;
        private boolean answered;
        private int failures;
        private String state = "not asked";
        /** A cache whose first answer outlasts the whole wait can never show the record to us. */
        private boolean stale;

        private long firstTtl;
        private boolean outlastsTheWait;

        ServerCheck(InetSocketAddress server, boolean recursive, List<TxtRecord> wanted) {
            this.server = server;
            this.recursive = recursive;
            this.missing = new ArrayList<>(wanted);
        }

        @Override
        public Boolean call() {
            try {
                while (!missing.isEmpty() && hasRecord(missing.get(0))) {
                    missing.remove(0);
                }
            } catch (IOException e) {
                failures++;
                state = DnsTransport.reason(e);
            }
            return missing.isEmpty();
        }

        private boolean hasRecord(TxtRecord record) throws IOException {
            Name name = DnsReplies.name(record.name());
            Message reply = DnsTransport.ask(server, name, Type.TXT, recursive, ANSWER_TIME);
            if (!DnsReplies.isDefinite(reply)) {
                throw new IOException(DnsReplies.fault(reply));
            }
            boolean shown = DnsReplies.texts(reply, name).contains(record.value());
            long ttl = DnsReplies.ttl(reply);
            if (!state.equals("not there")) {
                firstTtl = ttl;
                outlastsTheWait = ttl > deadline.left().toSeconds();
            }
            // Whatever its flags claim, a cache gives itself away by counting the TTL down.
            stale = !shown && outlastsTheWait && (DnsReplies.isFromResolver(reply) || (recursive && ttl < firstTtl));
            answered = true;
            state = shown ? "shown" : "not there";
            return shown;
        }
    }
}
