package dev.greenlock.internal.dns.dns01;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.internal.dns.dns01.Dns01Publisher.Published;
import dev.greenlock.internal.dns.dns01.Dns01Publisher.Value;
import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.dns.lookup.DnsReplies;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.lookup.FakeDns;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.dns.provider.ProviderSettings;
import dev.greenlock.internal.dns.provider.Rfc2136Provider;
import dev.greenlock.spi.DnsProvider;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Knot;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

@ExtendWith(OutputCaptureExtension.class)
class Dns01PublisherIT {

    private static final Duration LONG = Duration.ofSeconds(60);
    private static final Duration SHORT = Duration.ofSeconds(1);

    private static Knot knot;
    private static DnsResolver configured;
    private static DnsProvider rfc2136;

    private final List<FakeDns> fakes = new ArrayList<>();

    @BeforeAll
    static void start() {
        knot = Knot.start(Map.of("example.test", """
                @ NS ns2
                ns2 A 127.0.0.2
                _acme-challenge TXT "theirs"
                _acme-challenge.chain CNAME hop.example.test.
                hop CNAME shop.acme.test.
                _acme-challenge.loop CNAME _acme-challenge.loop.example.test.
                _acme-challenge.odd CNAME a\\032b.acme.test.
                *.wild CNAME wild.acme.test.
                """, "child.example.test", "", "acme.test", ""));
        configured = DnsResolver.of(List.of(knot.address()));
        rfc2136 = new Rfc2136Provider(ProviderSettings.ofProperties("rfc2136", knot.rfc2136()), configured);
    }

    @AfterAll
    static void stop() {
        if (knot != null) {
            knot.close();
        }
    }

    @AfterEach
    void stopFakes() {
        fakes.forEach(FakeDns::close);
    }

    @Test
    void wildcardAndApexAreUpTogetherAndOnlyOurValuesGo() {
        Published published = dns01(rfc2136, configured, LONG)
                .publish(null, List.of(new Value("example.test", "apex"), new Value("example.test", "wildcard")));
        assertThat(knot.txt("_acme-challenge.example.test")).containsExactlyInAnyOrder("theirs", "apex", "wildcard");

        published.close();
        assertThat(knot.txt("_acme-challenge.example.test")).containsExactly("theirs");
    }

    @Test
    void valuesTooManyForOneDatagramAreSeenOverTcp() {
        List<Value> values = IntStream.range(0, 12)
                .mapToObj(i -> new Value("many.example.test", i + "x".repeat(42)))
                .toList();

        Published published = dns01(rfc2136, configured, LONG).publish(null, values);

        assertThat(knot.txt("_acme-challenge.many.example.test")).hasSize(12);
        published.close();
    }

    @Test
    void chainOfCnamesIsFollowedToANameThatDoesNotExistYet() {
        Published published = publish(rfc2136, configured, LONG, "chain.example.test");
        assertThat(knot.txt("shop.acme.test")).containsExactly("ours");

        published.close();
        assertThat(knot.txt("shop.acme.test")).isEmpty();
    }

    @Test
    void zoneIsTheClosestOneWithASoa() {
        assertThat(configured.zoneOf(DnsReplies.name("_acme-challenge.a.b.child.example.test")))
                .hasToString("child.example.test.");
        assertThat(configured.zoneOf(DnsReplies.name("hop.example.test"))).hasToString("example.test.");
        assertThat(configured.zoneOf(DnsReplies.name("acme.test"))).hasToString("acme.test.");
    }

    @Test
    void serverWithoutZonesYieldsTheLastTwoLabels() {
        FakeDns mock = fake(query -> FakeDns.reply(query, Rcode.NOTIMP));

        assertThat(DnsResolver.of(List.of(mock.address())).zoneOf(DnsReplies.name("_acme-challenge.a.example.test")))
                .hasToString("example.test.");
    }

    @Test
    void cnameLoopAndStrangeTargetAreRefused() {
        assertThatThrownBy(() -> publish(rfc2136, configured, LONG, "loop.example.test"))
                .hasMessageContaining("form a loop");
        assertThatThrownBy(() -> publish(rfc2136, configured, LONG, "odd.example.test"))
                .hasMessageContaining("points at 'a\\032b.acme.test'");
    }

    @Test
    void wildcardCnameIsOverriddenByOurOwnRecord() {
        Published published = publish(rfc2136, configured, LONG, "wild.example.test");

        assertThat(knot.txt("_acme-challenge.wild.example.test")).containsExactly("ours");
        assertThat(knot.txt("wild.acme.test")).isEmpty();
        published.close();
    }

    @Test
    void wildcardCnameIsFollowedWhenOnlyItsTargetIsOurs() {
        Published published = publish(failingIn("example.test", false), configured, LONG, "wild.example.test");

        assertThat(knot.txt("wild.acme.test")).containsExactly("ours");
        published.close();
    }

    @Test
    void publishWaitsForTheNameServerThatLags() throws Exception {
        FakeDns lagging = fake(lagging());
        DnsResolver system = system(fake(FakeDns.cacheOf(knot.port())), loopback(knot.port()), lagging.socketAddress());

        CompletableFuture<Published> publishing = new CompletableFuture<>();
        new Thread(() -> publishing.completeAsync(
                        () -> publish(rfc2136, system, LONG, "lag.example.test"), Runnable::run))
                .start();
        await().atMost(LONG)
                .until(() -> Collections.frequency(lagging.questions(), "TXT _acme-challenge.lag.example.test") > 3);
        assertThat(publishing).isNotDone();

        lagging.become(FakeDns.mirrorOf(knot.port()));
        publishing.get(60, TimeUnit.SECONDS).close();
    }

    @Test
    void recordThatNeverShowsFailsByServerAndIsRemoved() {
        FakeDns lagging = fake(lagging());
        DnsResolver both = DnsResolver.of(List.of(knot.address(), lagging.address()));

        assertThatThrownBy(() -> publish(rfc2136, both, SHORT, "never.example.test"))
                .hasMessageContaining("did not show within 1s (" + lagging.address() + ": not there)")
                .hasMessageContaining("greenlock.dns.propagation-timeout");
        assertThat(knot.txt("_acme-challenge.never.example.test")).isEmpty();
    }

    @Test
    void nameServerOutOfReachIsLeftOut() {
        FakeDns cache = fake(FakeDns.cacheOf(knot.port()));
        FakeDns silent = fake(query -> null);

        publish(rfc2136, system(cache, loopback(knot.port()), loopback(FreePorts.next())), LONG, "closed.example.test")
                .close();
        publish(rfc2136, system(cache, loopback(knot.port()), silent.socketAddress()), SHORT, "silent.example.test")
                .close();

        assertThat(silent.questions()).contains("TXT _acme-challenge.silent.example.test");
        assertThat(cache.questions()).noneMatch(question -> question.startsWith("TXT"));
    }

    @Test
    void withNoNameServerInReachTheResolverIsAsked() {
        FakeDns resolver = fake(FakeDns.mirrorOf(knot.port()));

        publish(
                        rfc2136,
                        system(resolver, loopback(FreePorts.next()), loopback(FreePorts.next())),
                        LONG,
                        "walled.example.test")
                .close();

        assertThat(resolver.questions()).contains("TXT _acme-challenge.walled.example.test");
    }

    @Test
    void configuredResolverGetsEveryLookUpAndNoNameServerIsSought() {
        FakeDns only = fake(FakeDns.mirrorOf(knot.port()));

        publish(rfc2136, DnsResolver.of(List.of(only.address())), LONG, "only.example.test")
                .close();

        String name = "_acme-challenge.only.example.test";
        assertThat(only.questions()).containsOnly("CNAME " + name, "SOA " + name, "TXT " + name);
    }

    @Test
    void cnameAddedAfterTheResolverCachedItsAbsenceIsFollowed() {
        DnsResolver system = system(fake(FakeDns.cacheOf(knot.port())), loopback(knot.port()), loopback(knot.port()));
        publish(rfc2136, system, LONG, "late.example.test").close();
        knot.add("example.test", "_acme-challenge.late", "CNAME", "late.acme.test.");

        Published published = publish(rfc2136, system, LONG, "late.example.test");

        assertThat(knot.txt("late.acme.test")).containsExactly("ours");
        published.close();
    }

    @Test
    void configuredCacheThatCannotShowTheRecordWarnsInsteadOfFailing(CapturedOutput output) {
        DnsResolver cache =
                DnsResolver.of(List.of(fake(FakeDns.cacheOf(knot.port())).address()));
        assertThat(cache.lookup("_acme-challenge.cached.example.test", Type.TXT))
                .isEmpty();

        publish(rfc2136, cache, SHORT, "cached.example.test").close();

        assertThat(output).contains("repeats an older answer from its cache");
    }

    @Test
    void failedAddRemovesEarlierValuesAndItsOwn() {
        List<Value> values = List.of(new Value("first.example.test", "ours"), new Value("second.acme.test", "ours"));

        assertThatThrownBy(() ->
                        dns01(failingIn("acme.test", true), configured, LONG).publish(null, values))
                .isInstanceOf(DnsException.class)
                .hasMessageContaining("_acme-challenge.second.acme.test: out of order");
        assertThat(knot.txt("_acme-challenge.first.example.test")).isEmpty();
        assertThat(knot.txt("_acme-challenge.second.acme.test")).isEmpty();
    }

    @Test
    void interruptedWaitCleansUpAndKeepsTheFlagAndLeavesNoThread() throws Exception {
        FakeDns lagging = fake(lagging());
        CompletableFuture<Boolean> flag = new CompletableFuture<>();
        Thread thread = new Thread(() -> {
            try {
                publish(rfc2136, DnsResolver.of(List.of(lagging.address())), LONG, "stop.example.test");
            } catch (DnsException expected) {
                flag.complete(Thread.currentThread().isInterrupted());
            }
        });
        thread.start();
        await().atMost(LONG).until(() -> lagging.questions().contains("TXT _acme-challenge.stop.example.test"));

        thread.interrupt();

        assertThat(flag.get(60, TimeUnit.SECONDS)).isTrue();
        assertThat(knot.txt("_acme-challenge.stop.example.test")).isEmpty();
        await().atMost(LONG)
                .untilAsserted(() -> assertThat(Thread.getAllStackTraces().keySet())
                        .extracting(Thread::getName)
                        .noneMatch(name -> name.startsWith("greenlock-dns") || name.startsWith("dnsjava")));
    }

    @Test
    void failedRemovalWarnsAndTheRestStillGo(CapturedOutput output) {
        DnsProvider stubborn = new DnsProvider() {
            @Override
            public void add(String zone, String name, String value) {
                rfc2136.add(zone, name, value);
            }

            @Override
            public void remove(String zone, String name, String value) {
                if (value.equals("stuck")) {
                    throw new IllegalStateException("Out of order.");
                }
                rfc2136.remove(zone, name, value);
            }
        };

        dns01(stubborn, configured, LONG)
                .publish(null, List.of(new Value("rest.example.test", "stuck"), new Value("rest.example.test", "free")))
                .close();

        assertThat(knot.txt("_acme-challenge.rest.example.test")).containsExactly("stuck");
        assertThat(output).contains("the TXT value stuck could not be removed: Out of order.");
    }

    private static DnsProvider failingIn(String badZone, boolean afterWriting) {
        return new DnsProvider() {
            @Override
            public void add(String zone, String name, String value) {
                if (afterWriting || !zone.equals(badZone)) {
                    rfc2136.add(zone, name, value);
                }
                if (zone.equals(badZone)) {
                    throw new IllegalStateException("out of order");
                }
            }

            @Override
            public void remove(String zone, String name, String value) {
                rfc2136.remove(zone, name, value);
            }
        };
    }

    private static FakeDns.Behaviour lagging() {
        return query -> query.getQuestion().getType() == Type.TXT
                ? FakeDns.reply(query, Rcode.NXDOMAIN)
                : FakeDns.mirrorOf(knot.port()).answer(query);
    }

    private FakeDns fake(FakeDns.Behaviour behaviour) {
        FakeDns fake = new FakeDns(behaviour);
        fakes.add(fake);
        return fake;
    }

    private static DnsResolver system(FakeDns resolver, InetSocketAddress ns, InetSocketAddress ns2) {
        return FakeDns.systemResolver(resolver, Map.of("127.0.0.1", ns, "127.0.0.2", ns2));
    }

    private static InetSocketAddress loopback(int port) {
        return new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
    }

    private static Published publish(DnsProvider provider, DnsResolver resolver, Duration timeout, String name) {
        return dns01(provider, resolver, timeout).publish(null, List.of(new Value(name, "ours")));
    }

    private static Dns01Publisher dns01(DnsProvider provider, DnsResolver resolver, Duration timeout) {
        return new Dns01Publisher(
                new DnsProviders(null, Map.of(), Map.of(), provider, resolver, Clock.systemUTC()),
                resolver,
                timeout,
                Duration.ZERO);
    }
}
