package dev.greenlock.internal.autoconfigure.properties;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** When certificates are renewed. */
@ConfigurationProperties("greenlock.renewal")
public class RenewalProperties {

    /**
     * How often to check for other instances' changes and for renewals. A renewal that is due sooner does not wait for
     * it.
     */
    private Duration checkInterval = Duration.ofMinutes(10);

    /** Do not renew while more than this is left, unless the CA asks for it. */
    private @Nullable Duration renewWithin;

    /** Renew at the latest when this much is left, but never in the first third of the lifetime. */
    private @Nullable Duration renewBy;

    public Duration getCheckInterval() {
        return checkInterval;
    }

    public void setCheckInterval(Duration checkInterval) {
        this.checkInterval = checkInterval;
    }

    public @Nullable Duration getRenewWithin() {
        return renewWithin;
    }

    public void setRenewWithin(@Nullable Duration renewWithin) {
        this.renewWithin = renewWithin;
    }

    public @Nullable Duration getRenewBy() {
        return renewBy;
    }

    public void setRenewBy(@Nullable Duration renewBy) {
        this.renewBy = renewBy;
    }
}
