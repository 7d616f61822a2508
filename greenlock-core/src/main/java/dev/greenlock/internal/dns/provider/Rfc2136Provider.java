package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.catalog.BuiltInProvider;
import dev.greenlock.internal.dns.catalog.BuiltInProvider.Setting;
import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.dns.lookup.DnsReplies;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.lookup.DnsTransport;
import dev.greenlock.internal.dns.lookup.HostPort;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.DnsProvider;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.TSIG;
import org.xbill.DNS.TSIGRecord;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.TextParseException;
import org.xbill.DNS.Update;

/** Dynamic updates (RFC 2136), signed with TSIG (RFC 8945), as BIND, Knot and PowerDNS take them. */
@BuiltInProvider(
        name = "rfc2136",
        description = "Dynamic updates, signed with TSIG.",
        settings = {
            @Setting(name = "server", description = "Zone's primary name server, as host:port. Updates go over TCP."),
            @Setting(name = "key-name", description = "Name of the TSIG key."),
            @Setting(name = "key-secret", secret = true, description = "Secret of the TSIG key, in Base64."),
            @Setting(
                    name = "key-algorithm",
                    suggestions = {"hmac-sha256", "hmac-sha384", "hmac-sha512"},
                    description = "Algorithm of the TSIG key, if not hmac-sha256.")
        })
public final class Rfc2136Provider implements DnsProvider {

    private static final int TTL = 60;
    private static final Duration ANSWER_TIME = Duration.ofSeconds(30);
    private static final Map<String, Name> ALGORITHMS = Map.of(
            "hmac-md5", TSIG.HMAC_MD5,
            "hmac-sha1", TSIG.HMAC_SHA1,
            "hmac-sha224", TSIG.HMAC_SHA224,
            "hmac-sha256", TSIG.HMAC_SHA256,
            "hmac-sha384", TSIG.HMAC_SHA384,
            "hmac-sha512", TSIG.HMAC_SHA512);

    private final ProviderSettings settings;
    private final DnsResolver resolver;
    private final InetSocketAddress server;
    private final Name algorithm;
    private final Name keyName;
    private final byte[] secret;

    public Rfc2136Provider(ProviderSettings settings, DnsResolver resolver) {
        this.settings = settings;
        this.resolver = resolver;
        this.server = HostPort.parse(
                settings.require("server", "the zone's primary name server, as host:port"), settings.label("server"));
        this.keyName = keyName(settings);
        this.secret = secret(settings);
        this.algorithm = algorithm(settings);
    }

    @Override
    public void add(String zone, String name, String value) {
        Update update = new Update(DnsReplies.name(zone));
        update.add(new TXTRecord(DnsReplies.name(name), DClass.IN, TTL, value));
        send(update, name, zone);
    }

    @Override
    public void remove(String zone, String name, String value) {
        Update update = new Update(DnsReplies.name(zone));
        update.delete(new TXTRecord(DnsReplies.name(name), DClass.IN, TTL, value));
        send(update, name, zone);
    }

    private void send(Update update, String name, String zone) {
        String failed = "The DNS server " + HostPort.text(server) + " did not take the update of " + name + ": ";
        TSIG key = new TSIG(algorithm, keyName, secret);
        key.apply(update, null);
        try {
            byte[] bytes = DnsTransport.overTcp(address(), update.toWire(), Deadline.in(ANSWER_TIME));
            Message reply = new Message(bytes);
            TSIGRecord signature = reply.getTSIG();
            if (signature != null && signature.getError() != Rcode.NOERROR) {
                throw new DnsException(
                        failed + Rcode.TSIGstring(signature.getError()) + ". " + keyRemedy(signature.getError()));
            }
            if (reply.getRcode() != Rcode.NOERROR) {
                throw new DnsException(failed + Rcode.string(reply.getRcode()) + ". Check that it is the primary for "
                        + zone + ", and lets the key " + DnsReplies.text(keyName) + " update TXT records there.");
            }
            if (signature == null || key.verify(reply, bytes, update.getTSIG()) != Rcode.NOERROR) {
                throw new DnsException(
                        failed + "its answer is not signed with our key. Check " + settings.label("server") + ".");
            }
        } catch (IOException e) {
            throw new DnsException(
                    failed + DnsTransport.reason(e) + ". Check " + settings.label("server")
                            + ", and that TCP gets through to it.",
                    e);
        }
    }

    private InetSocketAddress address() throws IOException {
        if (!resolver.usesOnlyConfiguredServers()) {
            return server;
        }
        List<InetAddress> addresses = resolver.addresses(server.getHostString());
        if (addresses.isEmpty()) {
            throw new IOException("greenlock.dns.resolvers know no address for it");
        }
        return new InetSocketAddress(addresses.get(0), server.getPort());
    }

    private String keyRemedy(int error) {
        return switch (error) {
            case Rcode.BADTIME -> "Its clock and ours are minutes apart: set both right.";
            case Rcode.BADSIG -> "Check " + settings.label("key-secret") + ".";
            default ->
                "Check " + settings.label("key-name") + " and " + settings.label("key-algorithm")
                        + ", and that the key may update this zone.";
        };
    }

    private static Name keyName(ProviderSettings settings) {
        String name = settings.require("key-name", "the name of the TSIG key");
        try {
            return Name.fromString(name, Name.root);
        } catch (TextParseException e) {
            throw new SettingException(
                    settings.label("key-name") + " is not a DNS name.",
                    "Copy the key's name from the server's configuration.");
        }
    }

    private static byte[] secret(ProviderSettings settings) {
        // dnssec-keygen breaks long secrets with a space.
        String text = settings.require("key-secret", "the TSIG key's secret, in Base64")
                .replaceAll("\\s", "");
        try {
            return Base64.getDecoder().decode(text);
        } catch (IllegalArgumentException e) {
            throw new SettingException(
                    settings.label("key-secret") + " is not Base64.",
                    "Copy the secret from the server's configuration, without quotes.");
        }
    }

    private static Name algorithm(ProviderSettings settings) {
        String name = Objects.requireNonNullElse(settings.find("key-algorithm"), "hmac-sha256");
        Name algorithm =
                ALGORITHMS.get(name.toLowerCase(Locale.ROOT).replace('_', '-').replaceAll("\\.$", ""));
        if (algorithm == null) {
            throw new SettingException(
                    settings.label("key-algorithm") + " is " + Printable.quote(name)
                            + ", which is not a TSIG algorithm.",
                    "Use one of " + String.join(", ", new TreeSet<>(ALGORITHMS.keySet())) + ".");
        }
        return algorithm;
    }
}
