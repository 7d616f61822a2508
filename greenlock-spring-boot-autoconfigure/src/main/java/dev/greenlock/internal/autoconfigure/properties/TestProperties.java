package dev.greenlock.internal.autoconfigure.properties;

import java.util.EnumSet;
import java.util.Set;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** What tests may touch. It has no effect outside Spring's test framework. */
@ConfigurationProperties("greenlock.test")
public class TestProperties {

    /** Which of the application's own settings and beans a test may use. By default it uses none of them. */
    private Set<Part> allow = EnumSet.noneOf(Part.class);

    public Set<Part> getAllow() {
        return allow;
    }

    public void setAllow(Set<Part> allow) {
        this.allow = allow;
    }

    /** The things that a test is kept away from. */
    public enum Part {
        /** The configured CA and its fallbacks. */
        CA,
        /** The configured ports, 80 and 443 included. */
        PORTS,
        /** The configured store, and CertificateStore beans. */
        STORE,
        /** Resolvers, DNS providers and DnsProvider beans. */
        DNS,
        /** PEM files, the sites file, import, export, the webroot and a HttpChallengePublisher bean. */
        FILES,
        /** Everything, as in production. */
        ALL
    }
}
