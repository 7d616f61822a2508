package dev.greenlock.internal.autoconfigure;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** The CA, and those to turn to when it fails. */
@ConfigurationProperties("greenlock.acme")
public class AcmeProperties extends CaProperties {

    /** The CA's certificate profile, such as shortlived. */
    private @Nullable String profile;

    /** More CAs, tried in order when an order fails. */
    private List<Fallback> fallbacks = new ArrayList<>();

    private final Local local = new Local();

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

        /** True, or the URL of this CA's terms. Needed where greenlock.agree-to-terms is a URL. */
        private @Nullable String agreeToTerms;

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
