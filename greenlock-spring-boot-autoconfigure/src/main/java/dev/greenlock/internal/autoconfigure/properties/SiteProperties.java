package dev.greenlock.internal.autoconfigure.properties;

import dev.greenlock.ChallengeType;
import dev.greenlock.KeyType;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One entry of {@code greenlock.sites}. */
public class SiteProperties {

    /** Names of the certificate. The first is its subject. */
    private List<String> domains = new ArrayList<>();

    /** Contact address, in place of greenlock.email. */
    private @Nullable String email;

    /** Agreement to the CA's terms, in place of greenlock.agree-to-terms. */
    private @Nullable String agreeToTerms;

    /** Challenge types, in place of greenlock.challenges. */
    private List<ChallengeType> challenges = new ArrayList<>();

    /** A built-in DNS provider or a DnsProvider bean, in place of greenlock.dns.provider. */
    private @Nullable String dnsProvider;

    /** Type of the key, in place of greenlock.key-type. */
    private @Nullable KeyType keyType;

    /** The CA's profile, in place of greenlock.acme.profile. */
    private @Nullable String profile;

    /** Name of the CertificateStore bean that keeps the certificate, in place of the main store. */
    private @Nullable String store;

    /** PEM or DER chain that someone else renews, in place of domains: a path, the text, or base64: and its Base64. */
    private @Nullable String certificate;

    /** PEM or DER key of that chain, unless it is in the same file: a path, the text, or base64: and its Base64. */
    private @Nullable String privateKey;

    /** Password of that key, if it is encrypted, or of a key store's key, if it has its own. */
    private @Nullable String privateKeyPassword;

    /** PKCS#12 or JKS file that someone else renews, in place of certificate: a path, or base64: and its Base64. */
    private @Nullable String keyStore;

    /** Password of that key store. */
    private @Nullable String keyStorePassword;

    /** Alias of the key to serve, if the key store has several. */
    private @Nullable String keyAlias;

    public List<String> getDomains() {
        return domains;
    }

    public void setDomains(List<String> domains) {
        this.domains = domains;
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

    public @Nullable String getDnsProvider() {
        return dnsProvider;
    }

    public void setDnsProvider(@Nullable String dnsProvider) {
        this.dnsProvider = dnsProvider;
    }

    public @Nullable KeyType getKeyType() {
        return keyType;
    }

    public void setKeyType(@Nullable KeyType keyType) {
        this.keyType = keyType;
    }

    public @Nullable String getProfile() {
        return profile;
    }

    public void setProfile(@Nullable String profile) {
        this.profile = profile;
    }

    public @Nullable String getStore() {
        return store;
    }

    public void setStore(@Nullable String store) {
        this.store = store;
    }

    public @Nullable String getCertificate() {
        return certificate;
    }

    public void setCertificate(@Nullable String certificate) {
        this.certificate = certificate;
    }

    public @Nullable String getPrivateKey() {
        return privateKey;
    }

    public void setPrivateKey(@Nullable String privateKey) {
        this.privateKey = privateKey;
    }

    public @Nullable String getPrivateKeyPassword() {
        return privateKeyPassword;
    }

    public void setPrivateKeyPassword(@Nullable String privateKeyPassword) {
        this.privateKeyPassword = privateKeyPassword;
    }

    public @Nullable String getKeyStore() {
        return keyStore;
    }

    public void setKeyStore(@Nullable String keyStore) {
        this.keyStore = keyStore;
    }

    public @Nullable String getKeyStorePassword() {
        return keyStorePassword;
    }

    public void setKeyStorePassword(@Nullable String keyStorePassword) {
        this.keyStorePassword = keyStorePassword;
    }

    public @Nullable String getKeyAlias() {
        return keyAlias;
    }

    public void setKeyAlias(@Nullable String keyAlias) {
        this.keyAlias = keyAlias;
    }
}
