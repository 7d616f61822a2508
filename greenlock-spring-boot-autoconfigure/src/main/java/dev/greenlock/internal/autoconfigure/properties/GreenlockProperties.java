package dev.greenlock.internal.autoconfigure.properties;

import dev.greenlock.ChallengeType;
import dev.greenlock.KeyType;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** The sites, and the settings that they have unless they give their own. */
@ConfigurationProperties("greenlock")
public class GreenlockProperties {

    /** Whether Greenlock runs. With no site and no DomainApprover bean it does nothing either way. */
    private boolean enabled = true;

    /** Names of one certificate: host names, wildcards or IP addresses. */
    private List<String> domains = new ArrayList<>();

    /** More certificates, each with its own names and settings, or from PEM files that someone else renews. */
    private List<SiteProperties> sites = new ArrayList<>();

    /**
     * A manager.json or config.json in the format of Node's Greenlock, whose sites are served. It is reloaded when it
     * changes.
     */
    private @Nullable String sitesFile;

    /**
     * Folder of certbot, Caddy, lego, acme.sh or Node's Greenlock, or Traefik's acme.json, to import. It is never
     * changed.
     */
    private @Nullable String importFrom;

    /** Contact address for the account at the CA. */
    private @Nullable String email;

    /** Either true, or the URL of the CA's terms that you agree to. Nothing is ordered without it. */
    private @Nullable String agreeToTerms;

    /** Challenge types in order of preference. Wildcards always use dns-01. */
    private List<ChallengeType> challenges = new ArrayList<>(List.of(ChallengeType.HTTP_01, ChallengeType.TLS_ALPN_01));

    /** Type of the certificates' keys. */
    private KeyType keyType = KeyType.EC_P256;

    private final Preflight preflight = new Preflight();

    /**
     * Whether a certificate may leave out the names that cannot be validated. If false, the order fails when any name
     * does.
     */
    private boolean partialCertificates = true;

    public boolean isPartialCertificates() {
        return partialCertificates;
    }

    public void setPartialCertificates(boolean partialCertificates) {
        this.partialCertificates = partialCertificates;
    }

    public boolean isEnabled() {
        return enabled;
    }

    public void setEnabled(boolean enabled) {
        this.enabled = enabled;
    }

    public List<String> getDomains() {
        return domains;
    }

    public void setDomains(List<String> domains) {
        this.domains = domains;
    }

    public List<SiteProperties> getSites() {
        return sites;
    }

    public void setSites(List<SiteProperties> sites) {
        this.sites = sites;
    }

    public @Nullable String getSitesFile() {
        return sitesFile;
    }

    public void setSitesFile(@Nullable String sitesFile) {
        this.sitesFile = sitesFile;
    }

    public @Nullable String getImportFrom() {
        return importFrom;
    }

    public void setImportFrom(@Nullable String importFrom) {
        this.importFrom = importFrom;
    }

    public @Nullable String getEmail() {
        return email;
    }

    public void setEmail(@Nullable String email) {
        this.email = email;
    }

    public @Nullable String getAgreeToTerms() {
        return agreeToTerms;
    }

    public void setAgreeToTerms(@Nullable String agreeToTerms) {
        this.agreeToTerms = agreeToTerms;
    }

    public List<ChallengeType> getChallenges() {
        return challenges;
    }

    public void setChallenges(List<ChallengeType> challenges) {
        this.challenges = challenges;
    }

    public KeyType getKeyType() {
        return keyType;
    }

    public void setKeyType(KeyType keyType) {
        this.keyType = keyType;
    }

    public Preflight getPreflight() {
        return preflight;
    }

    /** The checks before a site's first order. */
    public static class Preflight {

        /**
         * Whether address and CAA records are checked before a first order. True by default, unless the CA is the local
         * one.
         */
        private @Nullable Boolean enabled;

        public @Nullable Boolean getEnabled() {
            return enabled;
        }

        public void setEnabled(@Nullable Boolean enabled) {
            this.enabled = enabled;
        }
    }
}
