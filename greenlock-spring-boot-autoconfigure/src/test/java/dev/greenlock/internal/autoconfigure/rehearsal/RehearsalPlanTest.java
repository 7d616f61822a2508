package dev.greenlock.internal.autoconfigure.rehearsal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Site;
import dev.greenlock.internal.autoconfigure.properties.AcmeProperties;
import dev.greenlock.internal.autoconfigure.properties.RehearsalProperties;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Only reads settings: a plan has no client, so these public CAs are never called. */
class RehearsalPlanTest {

    private static final Site AGREED =
            Site.builder("a.test").agreeToTerms(true).profile("shortlived").build();

    private final RehearsalProperties rehearsal = new RehearsalProperties();
    private final AcmeProperties acme = new AcmeProperties();

    @BeforeEach
    void name() {
        rehearsal.setDomains(List.of(" Example.TEST. "));
    }

    private RehearsalPlan plan() {
        return RehearsalPlan.of(rehearsal, acme);
    }

    @Test
    void theCaIsStagingAndGetsNothingOfTheConfiguredOnes() {
        acme.setServer("zerossl");
        acme.setTrustCertificate("no-such-file.pem");
        acme.getEab().setKeyId("id");
        acme.getEab().setHmacKey("AAAA");

        assertThat(plan().names()).containsExactly("example.test");
        assertThat(plan().ca().client().directory())
                .hasToString("https://acme-staging-v02.api.letsencrypt.org/directory");
        assertThat(plan().ca().client().eabHmacKey()).isNull();
        assertThat(plan().ca().client().trust()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "letsencrypt",
                "ZeroSSL",
                "google",
                "local",
                "https://ACME-v02.api.letsencrypt.org.:443/directory?x",
                "https://own.test/acme/",
                "https://fallback.test:8443/directory"
            })
    void aProductionCaIsRefused(String server) {
        AcmeProperties.Fallback fallback = new AcmeProperties.Fallback();
        fallback.setServer("https://fallback.test:8443/directory");
        acme.setServer("https://own.test/acme");
        acme.setFallbacks(List.of(fallback));
        rehearsal.setServer(server);

        assertThatThrownBy(this::plan)
                .hasMessageStartingWith("greenlock.rehearsal.server is ")
                .hasMessageContaining("which a rehearsal does not use");
    }

    @ParameterizedTest
    @ValueSource(strings = {"letsencrypt", "letsencrypt-staging"})
    void anAgreementWithLetsEncryptHoldsAtItsStagingAndSoDoesTheProfile(String configured) {
        acme.setServer(configured);

        Site site = plan().site(AGREED).build();

        assertThat(site.agreeToTerms()).contains("true");
        assertThat(site.profile()).contains("shortlived");
    }

    @ParameterizedTest
    @ValueSource(strings = {"zerossl", "local", "https://own.test/acme"})
    void anAgreementWithAnotherCaDoesNot(String configured) {
        acme.setServer(configured);
        assertThatThrownBy(() -> plan().site(AGREED)).hasMessageContaining("have not been agreed to");

        rehearsal.setAgreeToTerms("yes");
        assertThat(plan().site(AGREED).build().agreeToTerms()).contains("true");
        assertThat(plan().site(AGREED).build().profile()).isEmpty();
    }

    @Test
    void silenceOrARefusalIsNoAgreement() {
        assertThatThrownBy(() -> plan().site(Site.of("a.test"))).hasMessageContaining("have not been agreed to");

        rehearsal.setAgreeToTerms("false");
        assertThatThrownBy(() -> plan().site(AGREED)).hasMessageContaining("have not been agreed to");
    }

    @Test
    void aBadNameIsReportedUnderItsProperty() {
        rehearsal.setDomains(List.of("https://example.test/"));

        assertThatThrownBy(this::plan).hasMessageStartingWith("greenlock.rehearsal.domains: ");
    }
}
