package dev.greenlock.internal.lifecycle.site;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.ChallengeType;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.acme.CaSettings;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.file.FileStore;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The rules read settings alone, so no CA is called. */
class SiteRulesTest {

    private static final String LETS_ENCRYPT = "acme-v02.api.letsencrypt.org";
    private static final List<String> MANY =
            IntStream.range(0, 26).mapToObj(i -> "n" + i + ".test").toList();

    private static void check(String host, List<String> names, String profile) {
        CaSettings ca = new CaSettings(URI.create("https://" + host), List.of(), null, null, null, "greenlock.acme");
        LifecycleSettings settings = new LifecycleSettings(
                Site.builder("defaults.invalid")
                        .challenges(ChallengeType.HTTP_01)
                        .build(),
                List.of(new LifecycleSettings.Ca(ca, null, null, null)),
                null,
                null,
                LifecycleSettings.Domains.DEFAULTS,
                false,
                true,
                null,
                "test");
        new SiteRules(
                        settings,
                        null,
                        Stores.of(new FileStore(Path.of("never-opened"), Clock.systemUTC()), Clock.systemUTC()))
                .checked(Site.builder(names).profile(profile).build(), Origin.CONFIGURED, null);
    }

    @Test
    void letsEncryptsSmallProfilesHold25Names() {
        assertThatThrownBy(() -> check(LETS_ENCRYPT, MANY, "tlsserver")).hasMessageContaining("may have 25");
        assertThatCode(() -> {
                    check(LETS_ENCRYPT, MANY.subList(0, 25), "shortlived");
                    check(LETS_ENCRYPT, MANY, null);
                    check("ca.test", MANY, "tlsserver");
                })
                .doesNotThrowAnyException();
    }

    @Test
    void letsEncryptCertifiesAnAddressOnlyAsShortLived() {
        List<String> address = List.of("203.0.113.7");

        assertThatThrownBy(() -> check(LETS_ENCRYPT, address, null)).hasMessageContaining("shortlived");
        assertThatCode(() -> {
                    check(LETS_ENCRYPT, address, "shortlived");
                    check("ca.test", address, null);
                })
                .doesNotThrowAnyException();
    }
}
