package dev.greenlock.internal.autoconfigure.rehearsal;

import dev.greenlock.Site;
import dev.greenlock.internal.autoconfigure.properties.AcmeProperties;
import dev.greenlock.internal.autoconfigure.properties.ConfiguredCas;
import dev.greenlock.internal.autoconfigure.properties.PropertyChecks;
import dev.greenlock.internal.autoconfigure.properties.RehearsalProperties;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.support.SettingException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Which names are rehearsed, and where.
 *
 * @param sameOperator whether the test CA is the configured CA's own, so that terms and profiles are the same
 */
record RehearsalPlan(List<String> names, LifecycleSettings.Ca ca, boolean sameOperator) {

    /** Does no I/O but to read the trust certificate. */
    static RehearsalPlan of(RehearsalProperties rehearsal, AcmeProperties acme) {
        List<String> names = PropertyChecks.value(
                "greenlock.rehearsal.domains",
                () -> Site.builder(rehearsal.getDomains()).build().names());
        LifecycleSettings.Ca ca = ConfiguredCas.forRehearsal(rehearsal, acme);
        return new RehearsalPlan(
                names, ca, ConfiguredCas.isStagingOf(ca.client().directory(), acme));
    }

    /** The names with the settings of {@code model}, as far as those hold at the test CA. */
    Site.Builder site(Site model) {
        return Site.builder(names)
                .email(model.email().orElse(null))
                .agreeToTerms(agreement(model.agreeToTerms().orElse(null)))
                .dnsProvider(model.dnsProvider().orElse(null))
                .keyType(model.keyType().orElse(null))
                .profile(sameOperator ? model.profile().orElse(null) : null);
    }

    private String agreement(@Nullable String withConfiguredCa) {
        String agreed = ca.agreeToTerms() == null && sameOperator ? withConfiguredCa : ca.agreeToTerms();
        if (agreed == null || agreed.equals("false")) {
            throw new SettingException(
                    "The terms of " + ca.client().directory().getHost() + " have not been agreed to.",
                    "Read them, then set greenlock.rehearsal.agree-to-terms=true.");
        }
        return agreed;
    }
}
