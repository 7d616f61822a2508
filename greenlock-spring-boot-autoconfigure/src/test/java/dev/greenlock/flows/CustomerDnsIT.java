package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.ChallengeType;
import dev.greenlock.DomainStatus;
import dev.greenlock.DomainStatus.State;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.NamesOmitted;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.GreenlockEvent.StateChanged;
import dev.greenlock.RenewalQuery;
import dev.greenlock.Site;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.spi.DnsProvider;
import dev.greenlock.testing.Knot;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Customers' names in a real name server, which Pebble asks too. 127.0.0.2 is the old host. */
class CustomerDnsIT {

    private static final String ZONE = "example.test";
    private static Knot knot;
    private static Pebble pebble;

    private final MovableClock clock = new MovableClock();
    private TestApp.Builder builder;
    private long ordersBefore;

    @BeforeAll
    static void startServers() {
        knot = Knot.start(
                Map.of(
                        ZONE,
                        "edge A 127.0.0.1\npair A 127.0.0.1\nwww.head A 127.0.0.1\nmoving A 127.0.0.2\nplain A 127.0.0.2\ncaa A 127.0.0.1"));
        pebble = Pebble.builder().dnsServer(knot.address()).start();
    }

    @AfterAll
    static void stopServers() {
        if (pebble != null) {
            pebble.close();
        }
        if (knot != null) {
            knot.close();
        }
    }

    @BeforeEach
    void prepare(@TempDir Path store) {
        pebble.proxy().startAfresh();
        ordersBefore = pebble.orders();
        builder = TestApp.builder(store)
                .ca(pebble)
                .clock(clock)
                .approver(request -> Approval.allow())
                .properties(
                        "greenlock.dns.resolvers=" + knot.address(),
                        "greenlock.preflight.enabled=true",
                        "greenlock.challenges=tls-alpn-01");
    }

    @Test
    void theNameThatHasARecordIsServedOnThatVisitAndTheOtherJoinsWithinAMinuteOfGettingOne() throws IOException {
        builder.approver(request -> Approval.allow(Site.of("pair.example.test", "www.pair.example.test")));
        try (TestApp app = builder.start()) {
            assertThat(served(app, "pair.example.test").names()).containsExactly("pair.example.test");
            assertThat(app.awaitEvent(NamesOmitted.class, "pair.example.test").message())
                    .contains("no A or AAAA record for www.pair");
            assertThat(app.greenlock().status("www.pair.example.test").state()).isEqualTo(State.WAITING_FOR_DNS);
            assertThat(app.greenlock().status().get(0).omittedNames()).containsExactly("www.pair.example.test");
            for (int i = 0; i < 3; i++) {
                passCheck(app, "www.pair.example.test");
            }
            assertThat(orders()).isEqualTo(1);

            knot.add(ZONE, "www.pair", "A", "127.0.0.1");
            clock.advance(Duration.ofSeconds(60));

            app.awaitEvent(Renewed.class, "pair.example.test");
            assertThat(served(app, "www.pair.example.test").names()).hasSize(2);
            assertThat(orders()).isEqualTo(2);
            assertThat(app.events(NamesOmitted.class)).hasSize(1);
            assertThat(app.events(Failed.class)).isEmpty();
        }
    }

    @Test
    void theFirstNameMayBeTheOneThatFailsAndAVisitToItHasItCheckedAtOnce() throws IOException {
        builder.approver(request -> Approval.allow(Site.of("head.example.test", "www.head.example.test")));
        try (TestApp app = builder.start()) {
            assertThat(served(app, "www.head.example.test").names()).containsExactly("www.head.example.test");
            clock.advance(Duration.ofDays(2));
            soon().until(() -> nextAttempt(app, "head.example.test")
                    .isAfter(clock.instant().plus(Duration.ofMinutes(30))));

            knot.add(ZONE, "head", "A", "127.0.0.1");
            clock.advance(Duration.ofMinutes(1));

            // The first visit may share the scheduled check's answer. The next of those is half an hour away.
            soon().ignoreExceptions()
                    .until(() -> served(app, "head.example.test").names().size() == 2);
        }
    }

    @ParameterizedTest
    @CsvSource({"edge.example.test, 0", "forgotten.example.test, 1"})
    @ExtendWith(OutputCaptureExtension.class)
    void aTargetThatHasNoAddressIsNamedOnce(String target, int lines, CapturedOutput output) {
        try (TestApp app =
                builder.properties("greenlock.on-demand.dns-target=" + target).start()) {
            for (String name : List.of("first.example.test", "second.example.test")) {
                join(app.greenlock().announce(name));
                soon().until(() -> app.greenlock().status(name).state() == State.WAITING_FOR_DNS);
            }
            assertThat(output.toString().lines())
                    .filteredOn(line -> line.contains("dns-target is " + target + ", which has no address"))
                    .hasSize(lines);
        }
    }

    @Test
    void anAnnouncedNameWaitsWithNoOrderOnAGrowingBackoffAndGoesLiveWithNoVisitorAfterARestart() {
        String name = "new.example.test";
        builder.properties("greenlock.on-demand.dns-target=edge.example.test");
        try (TestApp app = builder.start()) {
            assertThat(app.greenlock().status(name).state()).isEqualTo(State.UNKNOWN);
            join(app.greenlock().announce(name));
            soon().until(() -> app.greenlock().status(name).state() == State.WAITING_FOR_DNS);

            assertThat(app.greenlock().status(name).records())
                    .containsExactly(new DomainStatus.DnsRecord(name, "CNAME", "edge.example.test"));
            assertThat(nextAttempt(app, name))
                    .isBetween(clock.instant().plusSeconds(30), clock.instant().plusSeconds(61));
            clock.advance(Duration.ofDays(10));
            soon().until(() -> nextAttempt(app, name).isAfter(clock.instant()));
            assertThat(nextAttempt(app, name))
                    .isBetween(
                            clock.instant().plus(Duration.ofMinutes(235)),
                            clock.instant().plus(Duration.ofHours(4)));
            assertThat(app.greenlock().status())
                    .singleElement()
                    .satisfies(site -> assertThat(site.lastError()).isPresent());
            assertThat(orders()).isZero();
        }
        knot.add(ZONE, "new", "CNAME", "edge.example.test.");
        clock.advance(Duration.ofMinutes(241));

        try (TestApp app = builder.start()) {
            app.awaitEvent(Issued.class, name);

            assertThat(app.greenlock().status(name).state()).isEqualTo(State.ACTIVE);
            assertThat(app.awaitEvents(StateChanged.class, name, 2))
                    .extracting(StateChanged::previous, event -> event.status().state())
                    .containsExactly(tuple(State.WAITING_FOR_DNS, State.ORDERING), tuple(State.ORDERING, State.ACTIVE));
        }
    }

    @Test
    void aCustomerAtTheOldHostDelegatesAndHasTheCertificateBeforeMoving() {
        String name = "moving.example.test";
        builder.properties(knot.propertyValues())
                .properties(
                        "greenlock.on-demand.dns-target=edge.example.test",
                        "greenlock.on-demand.delegation-zone=acme.example.test");
        try (TestApp app = builder.start()) {
            join(app.greenlock().announce(name));
            soon().until(() -> app.greenlock().status(name).state() == State.POINTS_ELSEWHERE);
            DomainStatus status = app.greenlock().status(name);
            assertThat(status.finding()).contains("127.0.0.2");
            assertThat(status.finding() + status.action().orElseThrow()).doesNotContain("greenlock");
            assertThat(orders()).isZero();

            DomainStatus.DnsRecord record = status.records().get(1);
            knot.add(ZONE, record.name().replace("." + ZONE, ""), record.type(), record.value() + ".");
            clock.advance(Duration.ofSeconds(65));

            app.awaitEvent(Issued.class, name);
            assertThat(join(app.greenlock().renew(RenewalQuery.of(name).forced()))
                            .get(0)
                            .error())
                    .isEmpty();
            assertThat(orders()).isEqualTo(2);
        }
    }

    @Test
    void withoutATargetTheCaFindsThatANamePointsElsewhereAndNewAddressesEndItsBackoff() {
        String name = "plain.example.test";
        try (TestApp app = builder.start()) {
            join(app.greenlock().announce(name));
            for (int failures = 1; failures <= 3; failures++) {
                Instant next = LocalCaFlow.awaitFailure(app, name, failures)
                        .nextAttempt()
                        .orElseThrow();
                if (failures < 3) {
                    clock.moveTo(next.plusSeconds(2));
                }
            }
            assertThat(app.greenlock().status(name).state()).isEqualTo(State.POINTS_ELSEWHERE);

            knot.replace(ZONE, "plain", "A", "127.0.0.1");
            clock.advance(Duration.ofMinutes(15));

            app.awaitEvent(Issued.class, name);
            assertThat(orders()).isEqualTo(4);
        }
    }

    @Test
    void aCaaRecordThatForbidsTheCaIsShownWithTheRecordThatWouldAllowIt() {
        String name = "caa.example.test";
        knot.add(ZONE, "caa", "CAA", "0 issue \"other.test\"");
        try (LocalCa ca = builder.startCa(LocalCa.builder().clock(clock));
                TestApp app = builder.start()) {
            join(app.greenlock().announce(name));
            soon().until(() -> app.greenlock().status(name).state() == State.BLOCKED_BY_CAA);
            assertThat(ca.orders()).isEmpty();

            DomainStatus.DnsRecord record =
                    app.greenlock().status(name).records().get(0);
            knot.add(ZONE, "caa", record.type(), record.value());
            clock.advance(Duration.ofSeconds(65));

            app.awaitEvent(Issued.class, name);
        }
    }

    @Test
    void aConfiguredNameIsOrderedOnceItHasARecordThoughThatIsNotTheTargets() throws IOException {
        String name = "own.example.test";
        builder.domains(name).properties("greenlock.on-demand.dns-target=moving.example.test");
        try (TestApp app = builder.start()) {
            soon().until(() -> app.greenlock().status(name).state() == State.WAITING_FOR_DNS);
            knot.add(ZONE, "own", "A", "127.0.0.1");
            clock.advance(Duration.ofSeconds(65));

            app.awaitEvent(Issued.class, name);
            assertThat(served(app, name).names()).containsExactly(name);
        }
    }

    @Test
    void theBareNameIsIssuedWhileTheDnsProviderRefusesItsWildcard() {
        knot.add(ZONE, "wild", "A", "127.0.0.1");
        DnsProvider refusing = new DnsProvider() {
            @Override
            public void add(String zone, String name, String value) {
                throw new IllegalStateException("the token may not edit wild.example.test");
            }

            @Override
            public void remove(String zone, String name, String value) {}
        };
        try (TestApp app = builder.bean("refusing", DnsProvider.class, refusing).start()) {
            Site site = Site.builder("wild.example.test", "*.wild.example.test")
                    .challenges(ChallengeType.TLS_ALPN_01)
                    .dnsProvider("refusing")
                    .build();

            assertThat(join(app.greenlock().add(site)).info().names()).containsExactly("wild.example.test");
        }
    }

    private void passCheck(TestApp app, String name) {
        clock.moveTo(nextAttempt(app, name).plusSeconds(2));
        soon().until(() -> nextAttempt(app, name).isAfter(clock.instant()));
    }

    private static Instant nextAttempt(TestApp app, String name) {
        return app.greenlock().status(name).nextAttempt().orElseThrow();
    }

    private long orders() {
        return pebble.orders() - ordersBefore;
    }

    private static CertificateInfo served(TestApp app, String name) throws IOException {
        try (TlsClient.Connection connection = TlsClient.trusting(pebble.root()).connect(app.httpsPort(), name)) {
            return CertificateInfo.of(connection.chain());
        }
    }
}
