package dev.greenlock.internal.dns.lookup;

import dev.greenlock.internal.name.Names;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.Message;
import org.xbill.DNS.NSRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.ResolverConfig;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * Looks names up, through the configured resolvers alone or else through the system's. It keeps no cache and no
 * thread. An empty result means that there is no such record; anything less certain is a {@link DnsException}.
 */
public final class DnsResolver {

    public static final int MAX_ALIASES = 10;

    private static final List<Duration> ATTEMPTS = List.of(Duration.ofSeconds(2), Duration.ofSeconds(3));
    private static final Duration SECOND_OPINION = Duration.ofMillis(1500);
    private static final int MAX_NAME_SERVERS = 13;

    private final Supplier<List<InetSocketAddress>> resolvers;
    private final @Nullable Function<InetAddress, InetSocketAddress> nameServerAt;

    /** @param nameServerAt where a name server with a given address listens; null if none may be asked */
    public DnsResolver(
            Supplier<List<InetSocketAddress>> resolvers,
            @Nullable Function<InetAddress, InetSocketAddress> nameServerAt) {
        this.resolvers = resolvers;
        this.nameServerAt = nameServerAt;
    }

    /** @param configured the entries of {@code greenlock.dns.resolvers}; none for the system's resolvers */
    public static DnsResolver of(List<String> configured) {
        List<InetSocketAddress> servers = configured.stream()
                .filter(entry -> !entry.isBlank())
                .map(entry -> HostPort.parse(entry, "greenlock.dns.resolvers"))
                .toList();
        return servers.isEmpty()
                ? new DnsResolver(DnsResolver::system, address -> new InetSocketAddress(address, HostPort.DNS_PORT))
                : new DnsResolver(() -> servers, null);
    }

    /** Asks no one: every look-up fails. */
    public static DnsResolver none() {
        return new DnsResolver(List::of, null);
    }

    /** RFC 6761: these names are loopback, and are not to be sent to a resolver. */
    public static boolean isLocalhost(String name) {
        return name.equals("localhost") || name.endsWith(".localhost");
    }

    /** The records of a {@link Type} at a name, or at the end of its CNAMEs. */
    public List<Record> lookup(String name, int type) {
        return followCnames(DnsReplies.name(name), type, at -> ask(at, type));
    }

    /** As {@link #lookup}, but past the resolver's cache where the zone's own servers may and can be asked. */
    public List<Record> lookupFresh(String name, int type) {
        return followCnames(DnsReplies.name(name), type, at -> askFresh(at, type));
    }

    /** A host's addresses, IPv4 first. One family's failure counts only if the other has no address. */
    public List<InetAddress> addresses(String host) {
        return addresses(host, false);
    }

    /** As {@link #addresses}, in the manner of {@link #lookupFresh}. */
    public List<InetAddress> addressesFresh(String host) {
        return addresses(host, true);
    }

    private List<InetAddress> addresses(String host, boolean fresh) {
        if (isLocalhost(host)) {
            return List.of(InetAddress.getLoopbackAddress());
        }
        if (host.equals(Names.hostOrNull(host)) && Names.isIpAddress(host)) {
            return List.of(literal(host));
        }
        List<InetAddress> found = new ArrayList<>();
        DnsException failure = null;
        for (int type : new int[] {Type.A, Type.AAAA}) {
            try {
                for (Record record : fresh ? lookupFresh(host, type) : lookup(host, type)) {
                    if (record instanceof ARecord v4) {
                        found.add(v4.getAddress());
                    } else if (record instanceof AAAARecord v6) {
                        found.add(v6.getAddress());
                    }
                }
            } catch (DnsException e) {
                failure = failure == null ? e : failure;
            }
        }
        if (found.isEmpty() && failure != null) {
            throw failure;
        }
        return found;
    }

    /** Whether the resolvers are the only servers that may be asked. */
    public boolean usesOnlyConfiguredServers() {
        return nameServerAt == null;
    }

    public List<InetSocketAddress> resolvers() {
        return resolvers.get();
    }

    /** The apex of the zone that holds a name, which need not exist. */
    public Name zoneOf(Name name) {
        for (Name at = name; at.labels() > 1; at = new Name(at, 1)) {
            Message reply = ask(at, Type.SOA);
            if (reply.getRcode() == Rcode.NOTIMP) {
                // Mock servers, such as pebble-challtestsrv, have no zones.
                return new Name(name, Math.max(0, name.labels() - 3));
            }
            if (!DnsReplies.records(reply, at, Type.SOA).isEmpty()) {
                return at;
            }
            // After a CNAME the SOA is that of its target.
            for (Record record :
                    DnsReplies.alias(reply, at) == null ? reply.getSection(Section.AUTHORITY) : List.<Record>of()) {
                if (record.getType() == Type.SOA
                        && at.subdomain(record.getName())
                        && record.getName().labels() > 1) {
                    return record.getName();
                }
            }
        }
        throw new DnsException("No DNS zone holds " + DnsReplies.text(name) + ": there is no SOA record at or above it."
                + " Check the name's spelling, and that its domain is registered and delegated.");
    }

    /** Every address of a zone's name servers, IPv4 first; none if they may not be asked. */
    public List<InetSocketAddress> nameServers(Name zone) {
        if (nameServerAt == null) {
            return List.of();
        }
        List<Record> hosts = DnsReplies.records(ask(zone, Type.NS), zone, Type.NS);
        List<InetAddress> found = new ArrayList<>();
        for (Record host : hosts.subList(0, Math.min(hosts.size(), MAX_NAME_SERVERS))) {
            found.addAll(host instanceof NSRecord ns ? addressesOrNone(ns.getTarget()) : List.of());
        }
        return found.stream()
                .distinct()
                .sorted(Comparator.comparingInt(address -> address.getAddress().length))
                .limit(4 * MAX_NAME_SERVERS)
                .map(nameServerAt)
                .toList();
    }

    private List<InetAddress> addressesOrNone(Name host) {
        try {
            return addresses(DnsReplies.text(host));
        } catch (DnsException lameServer) {
            return List.of();
        }
    }

    /**
     * A resolver repeats "no such name" for up to hours after someone has added the record. Its AA flag proves nothing:
     * CoreDNS has set it on every answer from its cache.
     */
    public Message askFresh(Name name, int type) {
        Message reply = ask(name, type);
        if (usesOnlyConfiguredServers()) {
            return reply;
        }
        List<InetSocketAddress> servers;
        try {
            servers = nameServers(zoneOf(name));
        } catch (DnsException noZone) {
            return reply;
        }
        Deadline deadline = Deadline.in(SECOND_OPINION);
        for (int i = 0; i < servers.size() && !deadline.passed(); i++) {
            try {
                Message own =
                        DnsTransport.ask(servers.get(i), name, type, false, deadline.atMost(Duration.ofSeconds(1)));
                if (DnsReplies.isAuthoritative(own) && DnsReplies.isDefinite(own)) {
                    return own;
                }
            } catch (IOException unreachable) {
                // Many networks let only their resolver out; its answer then stands.
            }
        }
        return reply;
    }

    private Message ask(Name name, int type) {
        Map<InetSocketAddress, String> faults = new LinkedHashMap<>();
        List<InetSocketAddress> servers = resolvers();
        if (servers.isEmpty()) {
            throw new DnsException(DnsReplies.text(name) + " was not looked up, since there is no resolver to ask. Set"
                    + " greenlock.dns.resolvers; a test needs it in its own properties.");
        }
        for (Duration limit : ATTEMPTS) {
            for (InetSocketAddress server : servers) {
                try {
                    Message reply = DnsTransport.ask(server, name, type, true, limit);
                    if (DnsReplies.isDefinite(reply) || (type == Type.SOA && reply.getRcode() == Rcode.NOTIMP)) {
                        return reply;
                    }
                    faults.put(server, DnsReplies.fault(reply));
                } catch (IOException e) {
                    faults.put(server, DnsTransport.reason(e));
                }
            }
        }
        throw new DnsException("The " + Type.string(type) + " look-up of " + DnsReplies.text(name) + " failed ("
                + faults.entrySet().stream()
                        .map(fault -> HostPort.text(fault.getKey()) + ": " + fault.getValue())
                        .collect(Collectors.joining("; "))
                + "). Check the zone's name servers and DNSSEC, and "
                + (usesOnlyConfiguredServers()
                        ? "greenlock.dns.resolvers."
                        : "this host's resolver, or set greenlock.dns.resolvers."));
    }

    private static List<Record> followCnames(Name start, int type, Function<Name, Message> ask) {
        Name at = start;
        Message reply = ask.apply(at);
        for (int hops = 0; hops <= MAX_ALIASES; hops++) {
            List<Record> records = DnsReplies.records(reply, at, type);
            Name target = DnsReplies.alias(reply, at);
            if (!records.isEmpty() || target == null) {
                return records;
            }
            at = target;
            if (DnsReplies.records(reply, at, type).isEmpty() && DnsReplies.alias(reply, at) == null) {
                reply = ask.apply(at);
            }
        }
        throw aliasLoop(start);
    }

    public static DnsException aliasLoop(Name start) {
        return new DnsException("The CNAME records from " + DnsReplies.text(start)
                + " form a loop, or a chain of more than " + MAX_ALIASES + ". Point the first straight at its target.");
    }

    /** Read each time, as the system's settings change with the network; dnsjava's shared copy is left alone. */
    private static synchronized List<InetSocketAddress> system() {
        return List.copyOf(new ResolverConfig().servers());
    }

    private static InetAddress literal(String address) {
        try {
            return InetAddress.getByName(address);
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException(e);
        }
    }
}
