package dev.greenlock.internal.autoconfigure.properties;

import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Checks the properties on renewal and on-demand names. */
public final class ConfiguredLifecycle {

    private ConfiguredLifecycle() {}

    public static LifecycleSettings.Renewal renewal(RenewalProperties properties) {
        Duration within = properties.getRenewWithin();
        Duration by = properties.getRenewBy();
        if (within != null) {
            PropertyChecks.atLeast("greenlock.renewal.renew-within", within, Duration.ofSeconds(1));
        }
        if (by != null) {
            PropertyChecks.atLeast("greenlock.renewal.renew-by", by, Duration.ofSeconds(1));
        }
        if (within != null && by != null && by.compareTo(within) > 0) {
            throw new SettingException(
                    "greenlock.renewal.renew-by is longer than greenlock.renewal.renew-within, so no time fits both.",
                    "Both count back from expiry: make renew-within the longer one.");
        }
        return new LifecycleSettings.Renewal(within, by);
    }

    public static Duration checkInterval(RenewalProperties properties) {
        return PropertyChecks.atLeast(
                "greenlock.renewal.check-interval", properties.getCheckInterval(), Duration.ofMillis(50));
    }

    public static LifecycleSettings.OnDemand onDemand(OnDemandProperties properties, boolean hasApprover) {
        return new LifecycleSettings.OnDemand(
                properties.getWait(),
                hasApprover && properties.isKeepWarm(),
                PropertyChecks.atLeast(
                        "greenlock.on-demand.approver-timeout", properties.getApproverTimeout(), Duration.ofMillis(50)),
                PropertyChecks.atLeast(
                        "greenlock.on-demand.remember-denial", properties.getRememberDenial(), Duration.ZERO),
                PropertyChecks.positive("greenlock.on-demand.max-denials", properties.getMaxDenials()),
                PropertyChecks.positive("greenlock.on-demand.cache-size", properties.getCacheSize()));
    }

    public static LifecycleSettings.Domains domains(GreenlockProperties properties, OnDemandProperties onDemand) {
        return new LifecycleSettings.Domains(
                properties.isPartialCertificates(),
                host("dns-target", onDemand.getDnsTarget()),
                host("delegation-zone", onDemand.getDelegationZone()),
                PropertyChecks.atLeast(
                        "greenlock.on-demand.leave-after", onDemand.getLeaveAfter(), Duration.ofMinutes(1)));
    }

    private static @Nullable String host(String property, @Nullable String value) {
        String text = PropertyChecks.text(value);
        String host = text == null ? null : Names.hostOrNull(text);
        if (text != null && (host == null || Names.isIpAddress(host))) {
            throw new SettingException(
                    "greenlock.on-demand." + property + " is " + Printable.quote(text) + ", which is not a host name.",
                    "Give a name that a CNAME record can point at, such as edge.example.com.");
        }
        return host;
    }
}
