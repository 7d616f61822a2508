package dev.greenlock.internal.autoconfigure.properties;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** A trial run against a test CA, in place of a normal start. */
@ConfigurationProperties("greenlock.rehearsal")
public class RehearsalProperties {

    /** Names of one certificate to try against a test CA. The application then prints a report and exits. */
    private List<String> domains = new ArrayList<>();

    /** The test CA: letsencrypt-staging, or the URL of an ACME directory. A production CA is refused. */
    private String server = "letsencrypt-staging";

    /** PEM root certificates for the test CA's HTTPS server, used instead of the JVM's trust store. */
    private @Nullable String trustCertificate;

    /** True, or the URL of the test CA's terms. Not needed where Let's Encrypt's are agreed to already. */
    private @Nullable String agreeToTerms;

    public List<String> getDomains() {
        return domains;
    }

    public void setDomains(List<String> domains) {
        this.domains = domains;
    }

    public String getServer() {
        return server;
    }

    public void setServer(String server) {
        this.server = server;
    }

    public @Nullable String getTrustCertificate() {
        return trustCertificate;
    }

    public void setTrustCertificate(@Nullable String trustCertificate) {
        this.trustCertificate = trustCertificate;
    }

    public @Nullable String getAgreeToTerms() {
        return agreeToTerms;
    }

    public void setAgreeToTerms(@Nullable String agreeToTerms) {
        this.agreeToTerms = agreeToTerms;
    }
}
