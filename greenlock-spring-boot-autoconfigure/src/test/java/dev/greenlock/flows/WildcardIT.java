package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.NamesOmitted;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.RenewalResult.Outcome;
import dev.greenlock.Site;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Knot;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Pebble validates through a real Knot, which the rfc2136 provider updates. */
class WildcardIT {

    private static Knot knot;
    private static Pebble pebble;

    @TempDir
    Path store;

    private TestApp.Builder builder;
    private long ordersBefore;

    @BeforeAll
    static void startServers() {
        knot = Knot.start(Map.of(
                "example.test",
                "@ A 127.0.0.1\nwww A 127.0.0.1\nvip.app A 127.0.0.1\n_acme-challenge.far CNAME far.delegated"));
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
    void prepare() {
        pebble.proxy().startAfresh();
        builder = TestApp.builder(store).ca(pebble).properties(knot.propertyValues());
        ordersBefore = pebble.orders();
    }

    private static List<String> namesServed(TestApp app, String name) throws IOException {
        return CertificateInfo.of(List.of(TlsClient.trusting(pebble.root()).certificate(app.httpsPort(), name)))
                .names();
    }

    @Test
    void aWildcardAndItsApexTakeOneOrderAndLeaveOtherRecordsAlone() throws IOException {
        knot.add("example.test", "_acme-challenge", "TXT", "someone-elses");
        try (TestApp app = builder.domains("example.test, *.example.test, www.example.test")
                .start()) {
            assertThat(namesServed(app, "any.example.test"))
                    .containsExactlyInAnyOrder("example.test", "*.example.test");
            assertThat(namesServed(app, "www.example.test")).contains("*.example.test");
            assertThat(namesServed(app, "example.test")).contains("*.example.test");
            assertThatThrownBy(() -> namesServed(app, "a.b.example.test")).hasMessageContaining("unrecognized_name");
            assertThatThrownBy(() -> namesServed(app, "a_b.example.test")).hasMessageContaining("unrecognized_name");

            assertThat(pebble.orders() - ordersBefore).isEqualTo(1);
            assertThat(knot.txt("_acme-challenge.example.test")).containsExactly("someone-elses");
        }
    }

    @Test
    void anExactNameWinsOverAWildcard() throws IOException {
        try (TestApp app = builder.domains("*.example.test")
                .properties("greenlock.sites[0].domains=www.example.test")
                .start()) {
            app.awaitEvent(Issued.class, "www.example.test");

            assertThat(namesServed(app, "www.example.test")).containsExactly("www.example.test");
            assertThat(namesServed(app, "other.example.test")).containsExactly("*.example.test");
        }
    }

    @Test
    void theApproversWildcardServesEveryTenantItAllowsWithOneOrder() throws IOException {
        builder.approver(request -> switch (request.serverName()) {
            case "banned.app.example.test" -> Approval.deny();
            case "vip.app.example.test" -> Approval.allow();
            default -> Approval.allow(Site.of(request.wildcardName()));
        });
        try (TestApp app = builder.start()) {
            assertThat(namesServed(app, "a.app.example.test")).containsExactly("*.app.example.test");
            assertThat(namesServed(app, "b.app.example.test")).containsExactly("*.app.example.test");
            assertThat(pebble.orders() - ordersBefore).isEqualTo(1);

            assertThatThrownBy(() -> namesServed(app, "banned.app.example.test"))
                    .hasMessageContaining("unrecognized_name");
            assertThat(namesServed(app, "vip.app.example.test")).containsExactly("vip.app.example.test");
        }
    }

    @Test
    void removingOneNameUnderAWildcardReachesTheOtherInstanceAndSparesTheRest() throws IOException {
        Set<String> tenants = new CopyOnWriteArraySet<>(Set.of("a.two.example.test", "b.two.example.test"));
        builder.properties("greenlock.renewal.check-interval=100ms")
                .approver(request -> tenants.contains(request.serverName())
                        ? Approval.allow(Site.of(request.wildcardName()))
                        : Approval.deny());
        try (TestApp one = builder.start();
                TestApp other =
                        builder.ports(FreePorts.next(), FreePorts.next()).start()) {
            namesServed(one, "b.two.example.test");
            namesServed(other, "a.two.example.test");
            tenants.remove("a.two.example.test");

            one.greenlock().remove("a.two.example.test");

            soon().until(() -> join(other.greenlock().get("a.two.example.test")).isEmpty());
            assertThat(namesServed(other, "b.two.example.test")).containsExactly("*.two.example.test");
        }
    }

    @Test
    void aWildcardsRenewalPutsEachTenantToTheApproverAgain() throws IOException {
        Set<String> tenants = new CopyOnWriteArraySet<>(Set.of("a.ren.example.test", "b.ren.example.test"));
        builder.approver(request -> tenants.contains(request.serverName())
                ? Approval.allow(Site.of(request.wildcardName()))
                : Approval.deny());
        try (TestApp app = builder.start()) {
            namesServed(app, "a.ren.example.test");
            namesServed(app, "b.ren.example.test");
            tenants.remove("b.ren.example.test");

            assertThat(join(app.greenlock().renew(RenewalQuery.all().forced()))
                            .get(0)
                            .error())
                    .isEmpty();

            assertThatThrownBy(() -> namesServed(app, "b.ren.example.test")).hasMessageContaining("unrecognized_name");
            assertThat(namesServed(app, "a.ren.example.test")).containsExactly("*.ren.example.test");
        }
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void anEmailDomainThatTakesNoMailWarnsAndDoesNotHoldTheOrderBack(CapturedOutput output) {
        knot.add("example.test", "nomail", "MX", "0 .");
        builder.domains("www.example.test")
                .properties("greenlock.preflight.enabled=true", "greenlock.email=ops@nomail.example.test");
        try (TestApp app = builder.start()) {
            app.awaitEvent(Issued.class, "www.example.test");

            soon().until(() -> output.getAll().contains("null MX"));
        }
    }

    @Test
    void aNameAddedToASiteIsCheckedBeforeItCostsAValidation() {
        knot.add("example.test", "grows", "A", "127.0.0.1");
        try (TestApp app = builder.domains("grows.example.test").start()) {
            app.awaitEvent(Issued.class, "grows.example.test");
        }
        builder.domains("grows.example.test,absent.example.test").properties("greenlock.preflight.enabled=true");

        try (TestApp app = builder.start()) {
            assertThat(app.awaitEvent(NamesOmitted.class, "grows.example.test").message())
                    .contains("held back", "absent.example.test");
            assertThat(pebble.orders() - ordersBefore).isEqualTo(1);
        }
    }

    @Test
    void dns01ForAllSitesFollowsACnameAndNeedsNoAddress() throws IOException {
        builder.domains("far.example.test")
                .properties("greenlock.challenges=dns-01", "greenlock.preflight.enabled=true");
        try (TestApp app = builder.start()) {
            assertThat(namesServed(app, "far.example.test")).containsExactly("far.example.test");
            assertThat(knot.txt("far.delegated.example.test")).isEmpty();
        }
    }

    @Test
    void oneSiteMayNameItsOwnProvider() throws IOException {
        builder.unset("greenlock.dns.provider")
                .properties(
                        "greenlock.sites[0].domains=inside.example.test", "greenlock.sites[0].dns-provider=rfc2136");
        try (TestApp app = builder.start()) {
            assertThat(namesServed(app, "inside.example.test")).containsExactly("inside.example.test");
        }
    }

    @Test
    void preflightHoldsAFirstOrderUntilTheNameResolvesAndNeverARenewal() {
        MovableClock clock = new MovableClock();
        builder.domains("late.example.test").clock(clock).properties("greenlock.preflight.enabled=true");
        try (TestApp app = builder.start()) {
            assertThat(app.awaitEvent(Failed.class, "late.example.test").message())
                    .contains("held back", "AAAA");
            assertThat(app.greenlock().diagnose("late.example.test").isBlocked())
                    .isTrue();
            assertThat(pebble.orders() - ordersBefore).isZero();

            knot.add("example.test", "late", "A", "127.0.0.1");
            clock.advance(Duration.ofSeconds(31));
            app.awaitEvent(Issued.class, "late.example.test");
        }
        // With every look-up of ours answered by a server that has no such name.
        try (Knot empty = Knot.start(Map.of("example.test", ""));
                TestApp app = builder.properties("greenlock.dns.resolvers=" + empty.address())
                        .start()) {
            assertThat(app.greenlock().diagnose("late.example.test").isBlocked())
                    .isTrue();
            assertThat(join(app.greenlock().renew(RenewalQuery.all().forced())))
                    .extracting(RenewalResult::outcome)
                    .containsExactly(Outcome.RENEWED);
        }
    }

    @Test
    void aForbiddingCaaRecordHoldsAFirstOrderBack() {
        knot.add("example.test", "caa", "A", "127.0.0.1");
        knot.add("example.test", "caa", "CAA", "0 issue \"another-ca.test\"");
        builder.domains("caa.example.test").properties("greenlock.preflight.enabled=true");
        try (LocalCa ca = builder.startCa(LocalCa.builder());
                TestApp app = builder.start()) {
            assertThat(app.awaitEvent(Failed.class, "caa.example.test").message())
                    .contains("CAA", "ca.localhost");
            assertThat(ca.orders()).isEmpty();
        }
    }
}
