package dev.greenlock.internal.autoconfigure.properties;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One certificate authority. */
public abstract class CaProperties {

    /** PEM root certificates for a private CA's HTTPS server, used instead of the JVM's trust store. */
    private @Nullable String trustCertificate;

    /** Common name of the root to prefer, where the CA offers several chains. */
    private @Nullable String preferredChain;

    /** How long the CA may take to answer one request. */
    private Duration timeout = Duration.ofSeconds(30);

    private final Eab eab = new Eab();

    private final Limits limits = new Limits();

    public abstract @Nullable String getServer();

    public @Nullable String getTrustCertificate() {
        return trustCertificate;
    }

    public void setTrustCertificate(@Nullable String trustCertificate) {
        this.trustCertificate = trustCertificate;
    }

    public @Nullable String getPreferredChain() {
        return preferredChain;
    }

    public void setPreferredChain(@Nullable String preferredChain) {
        this.preferredChain = preferredChain;
    }

    public Duration getTimeout() {
        return timeout;
    }

    public void setTimeout(Duration timeout) {
        this.timeout = timeout;
    }

    public Eab getEab() {
        return eab;
    }

    public Limits getLimits() {
        return limits;
    }

    /** External account binding, which some CAs require. */
    public static class Eab {

        /** Key ID from the CA, for external account binding (EAB). */
        private @Nullable String keyId;

        /** HMAC key from the CA, in base64url, for external account binding (EAB). */
        private @Nullable String hmacKey;

        public @Nullable String getKeyId() {
            return keyId;
        }

        public void setKeyId(@Nullable String keyId) {
            this.keyId = keyId;
        }

        public @Nullable String getHmacKey() {
            return hmacKey;
        }

        public void setHmacKey(@Nullable String hmacKey) {
            this.hmacKey = hmacKey;
        }
    }

    /** The budgets that orders stay inside. Zero lifts one. */
    public static class Limits {

        /** New accounts in 3 hours. 10 at Let's Encrypt, 50 at its staging, otherwise 0: no limit. */
        private @Nullable Integer accounts;

        /** Orders per account in 3 hours. 300 at Let's Encrypt, 1500 at its staging, otherwise 0: no limit. */
        private @Nullable Integer orders;

        /** New certificates per registered domain in 7 days. 50 at Let's Encrypt, otherwise 0: no limit. */
        private @Nullable Integer certificatesPerDomain;

        /** Certificates for one exact set of names in 7 days. 30000 at Let's Encrypt's staging, otherwise 4. */
        private @Nullable Integer duplicates;

        /** Failed validations per name in an hour. 200 at Let's Encrypt's staging, otherwise 4. */
        private @Nullable Integer failedValidations;

        public @Nullable Integer getAccounts() {
            return accounts;
        }

        public void setAccounts(@Nullable Integer accounts) {
            this.accounts = accounts;
        }

        public @Nullable Integer getOrders() {
            return orders;
        }

        public void setOrders(@Nullable Integer orders) {
            this.orders = orders;
        }

        public @Nullable Integer getCertificatesPerDomain() {
            return certificatesPerDomain;
        }

        public void setCertificatesPerDomain(@Nullable Integer certificatesPerDomain) {
            this.certificatesPerDomain = certificatesPerDomain;
        }

        public @Nullable Integer getDuplicates() {
            return duplicates;
        }

        public void setDuplicates(@Nullable Integer duplicates) {
            this.duplicates = duplicates;
        }

        public @Nullable Integer getFailedValidations() {
            return failedValidations;
        }

        public void setFailedValidations(@Nullable Integer failedValidations) {
            this.failedValidations = failedValidations;
        }
    }
}
