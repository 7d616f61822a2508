package dev.greenlock.internal.autoconfigure.properties;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.lifecycle.model.LifecycleSettings.Limits;
import org.junit.jupiter.api.Test;

class ConfiguredCasTest {

    private static Limits limits(AcmeProperties acme) {
        return ConfiguredCas.read(acme, () -> null).get(0).limits();
    }

    @Test
    void letsEncryptsPublishedLimitsAreTheDefaultBudgetsThereAlone() {
        AcmeProperties acme = new AcmeProperties();
        assertThat(limits(acme)).isEqualTo(new Limits(10, 300, 50, 4, 4));

        acme.setServer("letsencrypt-staging");
        assertThat(limits(acme)).isEqualTo(new Limits(50, 1500, 0, 30_000, 200));

        acme.setServer("https://127.0.0.1/directory");
        assertThat(limits(acme)).isEqualTo(new Limits(0, 0, 0, 4, 4));
    }
}
