package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.lifecycle.LifecycleSettings;
import dev.greenlock.internal.support.SettingException;
import java.time.Duration;

/** Checks the properties on renewal and on-demand names. */
final class EngineSettings {

    private EngineSettings() {}

    static LifecycleSettings.Renewal renewal(RenewalProperties properties) {
        Duration within = properties.getRenewWithin();
        Duration by = properties.getRenewBy();
        if (within != null) {
            Checked.atLeast("greenlock.renewal.renew-within", within, Duration.ofSeconds(1));
        }
        if (by != null) {
            Checked.atLeast("greenlock.renewal.renew-by", by, Duration.ofSeconds(1));
        }
        if (within != null && by != null && by.compareTo(within) > 0) {
            throw new SettingException(
                    "greenlock.renewal.renew-by is longer than greenlock.renewal.renew-within, so no time fits both.",
                    "Both count back from expiry: make renew-within the longer one.");
        }
        return new LifecycleSettings.Renewal(within, by);
    }

    static Duration checkInterval(RenewalProperties properties) {
        return Checked.atLeast(
                "greenlock.renewal.check-interval", properties.getCheckInterval(), Duration.ofMillis(50));
    }

    static LifecycleSettings.OnDemand onDemand(OnDemandProperties properties) {
        return new LifecycleSettings.OnDemand(
                Checked.atLeast(
                        "greenlock.on-demand.approver-timeout", properties.getApproverTimeout(), Duration.ofMillis(50)),
                Checked.atLeast("greenlock.on-demand.remember-denial", properties.getRememberDenial(), Duration.ZERO),
                Checked.positive("greenlock.on-demand.max-denials", properties.getMaxDenials()),
                Checked.positive("greenlock.on-demand.cache-size", properties.getCacheSize()));
    }
}
