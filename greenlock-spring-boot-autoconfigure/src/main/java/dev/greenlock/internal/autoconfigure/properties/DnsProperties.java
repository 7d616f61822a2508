package dev.greenlock.internal.autoconfigure.properties;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** DNS look-ups, and the choice of a provider for dns-01 records. */
@ConfigurationProperties("greenlock.dns")
public class DnsProperties {

    /** Described, with each provider's own settings, by the metadata that greenlock-core's build writes. */
    private @Nullable String provider;

    /**
     * DNS servers, as host:port, for all lookups, including the dns-01 propagation check. By default, the system's
     * resolvers and each zone's authoritative servers.
     */
    private List<String> resolvers = new ArrayList<>();

    /** How long to wait for the name servers to show a dns-01 record. */
    private Duration propagationTimeout = Duration.ofMinutes(3);

    /** Extra wait after the name servers show a dns-01 record, for an anycast network whose distant servers lag. */
    private Duration propagationDelay = Duration.ZERO;

    public @Nullable String getProvider() {
        return provider;
    }

    public void setProvider(@Nullable String provider) {
        this.provider = provider;
    }

    public List<String> getResolvers() {
        return resolvers;
    }

    public void setResolvers(List<String> resolvers) {
        this.resolvers = resolvers;
    }

    public Duration getPropagationTimeout() {
        return propagationTimeout;
    }

    public void setPropagationTimeout(Duration propagationTimeout) {
        this.propagationTimeout = propagationTimeout;
    }

    public Duration getPropagationDelay() {
        return propagationDelay;
    }

    public void setPropagationDelay(Duration propagationDelay) {
        this.propagationDelay = propagationDelay;
    }
}
