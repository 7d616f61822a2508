package dev.greenlock.internal.autoconfigure.properties;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** The CA, and those to turn to when it fails. */
@ConfigurationProperties("greenlock.acme")
public class AcmeProperties extends CaProperties {

    /** The CA: letsencrypt, letsencrypt-staging, zerossl, google, local, or the URL of an ACME directory. */
    private String server = "letsencrypt";

    /** The CA's certificate profile, such as shortlived. */
    private @Nullable String profile;

    /** More CAs, tried in order when an order fails. */
    private List<Fallback> fallbacks = new ArrayList<>();

    private final Local local = new Local();

    @Override
    public String getServer() {
        return server;
    }

    public void setServer(String server) {
        this.server = server;
    }

    public @Nullable String getProfile() {
        return profile;
    }

    public void setProfile(@Nullable String profile) {
        this.profile = profile;
    }

    public List<Fallback> getFallbacks() {
        return fallbacks;
    }

    public void setFallbacks(List<Fallback> fallbacks) {
        this.fallbacks = fallbacks;
    }

    public Local getLocal() {
        return local;
    }

    /** One entry of {@code greenlock.acme.fallbacks}. */
    public static class Fallback extends CaProperties {

        /** The CA, named as in greenlock.acme.server. Required. */
        private @Nullable String server;

        /** True, or the URL of this CA's terms. Needed where greenlock.agree-to-terms is a URL. */
        private @Nullable String agreeToTerms;

        @Override
        public @Nullable String getServer() {
            return server;
        }

        public void setServer(@Nullable String server) {
            this.server = server;
        }

        public @Nullable String getAgreeToTerms() {
            return agreeToTerms;
        }

        public void setAgreeToTerms(@Nullable String agreeToTerms) {
            this.agreeToTerms = agreeToTerms;
        }
    }

    /** The in-process CA. */
    public static class Local {

        /** Lifetime of the local CA's certificates. Make it short to watch renewals. */
        private Duration lifetime = Duration.ofDays(90);

        public Duration getLifetime() {
            return lifetime;
        }

        public void setLifetime(Duration lifetime) {
            this.lifetime = lifetime;
        }
    }
}
