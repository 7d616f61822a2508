package dev.greenlock.internal.lifecycle.certificate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.KeyType;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.acme.RenewalWindow;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.testing.TestCertificates;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RenewalPolicyTest {

    private static final TestCertificates ISSUER = new TestCertificates();
    private static final URI CA = URI.create("https://ca.test/dir");
    private static final Instant START = Instant.parse("2030-01-01T00:00:00Z");
    private static final ManagedSite SITE = new ManagedSite(Site.of("a.test"), Origin.CONFIGURED, null);

    private static RenewalPolicy policy(Duration within, Duration by) {
        return policy(within, by, START);
    }

    private static RenewalPolicy policy(Duration within, Duration by, Instant now) {
        return new RenewalPolicy(
                new LifecycleSettings.Renewal(within, by),
                Set.of(CA),
                new Instance("us", START.minusSeconds(1)),
                certificate -> null,
                Clock.fixed(now, ZoneOffset.UTC));
    }

    private static StoredCertificate certificate(Duration lifetime, String instance) {
        return StoredCertificate.of(
                SITE,
                ISSUER.issue(KeyType.EC_P256, START, START.plus(lifetime), "a.test"),
                new StoredCertificate.Provenance(CA, START, instance, null, null));
    }

    private static double fractionAtRenewal(RenewalPolicy policy, Duration lifetime) {
        Instant renewAt = policy.renewAt(SITE, certificate(lifetime, "us"));
        return Duration.between(START, renewAt).toMillis() / (double) lifetime.toMillis();
    }

    @ParameterizedTest
    @CsvSource({"PT20S,0.45,0.5", "PT160H,0.45,0.5", "P10D,0.616,0.667", "P90D,0.616,0.667"})
    void renewalComesAtAFractionOfTheLifetimeWithJitter(Duration lifetime, double earliest, double latest) {
        List<Double> fractions = Stream.generate(() -> fractionAtRenewal(policy(null, null), lifetime))
                .limit(20)
                .toList();

        assertThat(fractions).allSatisfy(fraction -> assertThat(fraction).isBetween(earliest, latest));
        assertThat(Set.copyOf(fractions)).hasSizeGreaterThan(10);
    }

    @ParameterizedTest
    @CsvSource({
        "P90D,P9D,,0.9",
        "P90D,,P45D,0.5",
        "P90D,PT1S,,0.95",
        // Bounds longer than the lifetime would mean "always due".
        "PT20S,P30D,P10D,0.3333",
        "PT160H,,P30D,0.3333"
    })
    void theBoundsMoveItButNeverToEitherEnd(Duration lifetime, Duration within, Duration by, double expected) {
        assertThat(fractionAtRenewal(policy(within, by), lifetime)).isBetween(expected - 0.001, expected + 0.001);
    }

    @Test
    void aCaThatAlwaysSaysNowCannotCauseATightLoop() {
        RenewalWindow past = new RenewalWindow(START.minusSeconds(100), START.minusSeconds(50), START);

        assertThat(policy(null, null).renewAt(SITE, certificate(Duration.ofDays(90), "us"), past))
                .isEqualTo(START.plusSeconds(60));
    }

    @Test
    void otherNamesAreDueAtOnceUnlessANewerInstanceJustOrderedThem() {
        ManagedSite wider = new ManagedSite(Site.of("a.test", "b.test"), Origin.CONFIGURED, null);
        Instant now = START.plusSeconds(5);

        assertThat(policy(null, null, now).renewAt(wider, certificate(Duration.ofDays(90), "us")))
                .isEqualTo(now);
        assertThat(policy(null, null, now).renewAt(wider, certificate(Duration.ofDays(90), "newer")))
                .isEqualTo(START.plus(Duration.ofHours(1)));
    }

    @Test
    void aNameUnderTheCertificatesOwnWildcardIsNoReasonToRenewButMakesTheNextOrderANewSetOfNames() {
        ManagedSite wildcard = new ManagedSite(Site.of("*.a.test", "www.a.test"), Origin.CONFIGURED, null);
        StoredCertificate both = StoredCertificate.of(
                wildcard,
                ISSUER.issue(KeyType.EC_P256, START, START.plus(Duration.ofDays(90)), "*.a.test", "www.a.test"),
                new StoredCertificate.Provenance(CA, START, "us", null, null));

        assertThat(policy(null, null).isUpToDate(wildcard, both)).isTrue();
        assertThat(both.hasExactNamesOf(wildcard)).isFalse();
        assertThat(both.orderedFor(List.of("*.a.test")).hasExactNamesOf(wildcard))
                .isTrue();
    }
}
