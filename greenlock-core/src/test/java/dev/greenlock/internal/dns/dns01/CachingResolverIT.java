package dev.greenlock.internal.dns.dns01;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.dns.dns01.Dns01Publisher.Published;
import dev.greenlock.internal.dns.dns01.Dns01Publisher.Value;
import dev.greenlock.internal.dns.lookup.DnsReplies;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.lookup.DnsTransport;
import dev.greenlock.internal.dns.lookup.FakeDns;
import dev.greenlock.internal.dns.lookup.HostPort;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Knot;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.Servers;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** Resolvers that mark answers from their cache as authoritative. */
@ExtendWith(OutputCaptureExtension.class)
class CachingResolverIT {

    private static final Duration PATIENCE = Duration.ofSeconds(60);

    enum Cache {
        STAND_IN,
        COREDNS
    }

    @TempDir
    Path folder;

    private final List<AutoCloseable> toClose = new ArrayList<>();
    private Knot knot;

    @BeforeEach
    void startKnot() {
        knot = closing(Knot.start(Map.of("example.test", "", "acme.test", "")));
    }

    @AfterEach
    void stop() throws Exception {
        for (AutoCloseable server : toClose) {
            server.close();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aNameAddedAfterItsAbsenceWasCachedIsFound(Cache kind) throws IOException {
        InetSocketAddress cache = start(kind);
        DnsResolver resolver = system(cache);
        assertThat(resolver.addressesFresh("new.example.test")).isEmpty();

        knot.add("example.test", "new", "A", "127.0.0.1");

        Message cached = DnsTransport.ask(cache, DnsReplies.name("new.example.test"), Type.A, true, PATIENCE);
        assertThat(cached.getSection(Section.ANSWER)).isEmpty();
        assertThat(cached.getHeader().getFlag(Flags.AA)).isTrue();
        assertThat(resolver.addressesFresh("new.example.test")).containsExactly(InetAddress.getByName("127.0.0.1"));
    }

    @ParameterizedTest
    @EnumSource
    void aDelegationAddedAfterItsAbsenceWasCachedIsFollowed(Cache kind) throws IOException {
        DnsResolver resolver = system(start(kind));
        publish(resolver, PATIENCE).close();
        knot.add("example.test", "_acme-challenge", "CNAME", "late.acme.test.");

        publish(resolver, PATIENCE);

        assertThat(knot.txt("late.acme.test")).containsExactly("ours");
    }

    @ParameterizedTest
    @EnumSource
    void aConfiguredCacheThatCannotShowTheRecordDoesNotFailTheOrder(Cache kind, CapturedOutput output)
            throws IOException {
        DnsResolver resolver = DnsResolver.of(List.of(HostPort.text(start(kind))));
        assertThat(resolver.lookup("_acme-challenge.example.test", Type.TXT)).isEmpty();

        publish(resolver, Duration.ofSeconds(4));

        assertThat(output).contains("repeats an older answer from its cache");
    }

    @Test
    void aNameServerThatAlsoResolvesIsNotTakenForACache() {
        FakeDns.Behaviour frozen = FakeDns.cacheOf(knot.port());
        FakeDns server = closing(new FakeDns(query -> authoritative(frozen.answer(query))));
        DnsResolver resolver = DnsResolver.of(List.of(server.address()));
        assertThat(resolver.lookup("_acme-challenge.example.test", Type.TXT)).isEmpty();

        assertThatThrownBy(() -> publish(resolver, Duration.ofSeconds(1))).hasMessageContaining("did not show");
    }

    private InetSocketAddress start(Cache kind) throws IOException {
        if (kind == Cache.STAND_IN) {
            FakeDns.Behaviour cache = FakeDns.cacheOf(knot.port());
            AtomicInteger age = new AtomicInteger();
            return closing(new FakeDns(query -> aged(authoritative(cache.answer(query)), age.incrementAndGet())))
                    .socketAddress();
        }
        int port = FreePorts.next();
        Path corefile = Files.writeString(folder.resolve("Corefile"), """
                .:%d {
                  bind 127.0.0.1
                  forward . %s
                  cache {
                    denial 1000 3600 3600
                  }
                }
                """.formatted(port, knot.address()));
        List<String> command = List.of(Servers.optional("coredns").toString(), "-conf", corefile.toString());
        closing(ServerProcess.start(folder.resolve("log"), Map.of(), command)).awaitPort(port);
        return loopback(port);
    }

    private static Message authoritative(Message reply) {
        reply.getHeader().setFlag(Flags.AA);
        return reply;
    }

    private static Message aged(Message reply, int seconds) {
        for (Record old : List.copyOf(reply.getSection(Section.AUTHORITY))) {
            reply.removeRecord(old, Section.AUTHORITY);
            reply.addRecord(
                    Record.newRecord(
                            old.getName(),
                            old.getType(),
                            old.getDClass(),
                            old.getTTL() - seconds,
                            old.rdataToWireCanonical()),
                    Section.AUTHORITY);
        }
        return reply;
    }

    private DnsResolver system(InetSocketAddress cache) {
        return new DnsResolver(() -> List.of(cache), address -> loopback(knot.port()));
    }

    private Published publish(DnsResolver resolver, Duration timeout) {
        DnsProviders providers = new DnsProviders(
                "rfc2136", Map.of("rfc2136", knot.rfc2136()), Map.of(), null, resolver, Clock.systemUTC());
        return new Dns01Publisher(providers, resolver, timeout, Duration.ZERO)
                .publish(null, List.of(new Value("example.test", "ours")));
    }

    private static InetSocketAddress loopback(int port) {
        return new InetSocketAddress("127.0.0.1", port);
    }

    private <T extends AutoCloseable> T closing(T server) {
        toClose.add(server);
        return server;
    }
}
