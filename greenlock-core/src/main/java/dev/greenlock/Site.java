package dev.greenlock;

import dev.greenlock.internal.name.Names;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One certificate: its names, and the settings in which it differs from the global ones. Immutable. */
public final class Site {

    private final List<String> names;
    private final @Nullable String email;
    private final @Nullable String agreeToTerms;
    private final List<ChallengeType> challenges;
    private final @Nullable String dnsProvider;
    private final @Nullable KeyType keyType;
    private final @Nullable String profile;
    private final @Nullable String store;

    private Site(Builder builder) {
        names = builder.names;
        email = builder.email;
        agreeToTerms = builder.agreeToTerms;
        challenges = builder.challenges;
        dnsProvider = builder.dnsProvider;
        keyType = builder.keyType;
        profile = builder.profile;
        store = builder.store;
    }

    /** A site with the global settings. Names are read as by {@link #builder(Collection)}. */
    public static Site of(String... names) {
        return builder(names).build();
    }

    /** Starts a site. Names are read as by {@link #builder(Collection)}. */
    public static Builder builder(String... names) {
        return builder(Arrays.asList(names));
    }

    /**
     * Starts a site from host names, wildcards or IP addresses. Letter case, surrounding spaces, a trailing dot,
     * repeats and empty entries make no difference, and Unicode is mapped as browsers map it. An entry with commas
     * is a list, so check text from a form with {@link Greenlock#isValidDomain} first.
     *
     * @throws IllegalArgumentException if a name is invalid or none is given
     */
    public static Builder builder(Collection<String> names) {
        return new Builder(Names.normalizeAll(names));
    }

    /** The first name, under which the certificate is filed. */
    public String subject() {
        return names.get(0);
    }

    /** Every name, in lower-case ASCII, in the order given. */
    public List<String> names() {
        return names;
    }

    /** The contact address. Sites with different addresses use different accounts. */
    public Optional<String> email() {
        return Optional.ofNullable(email);
    }

    /** {@code "true"}, {@code "false"}, or the URL of the terms agreed to. */
    public Optional<String> agreeToTerms() {
        return Optional.ofNullable(agreeToTerms);
    }

    /** The challenge types in order of preference; empty for the global ones. */
    public List<ChallengeType> challenges() {
        return challenges;
    }

    /** The name of a built-in DNS provider or of a {@code DnsProvider} bean. */
    public Optional<String> dnsProvider() {
        return Optional.ofNullable(dnsProvider);
    }

    /** The type of the certificate's key. */
    public Optional<KeyType> keyType() {
        return Optional.ofNullable(keyType);
    }

    /** The CA's certificate profile. */
    public Optional<String> profile() {
        return Optional.ofNullable(profile);
    }

    /** The name of the {@code CertificateStore} bean that keeps the certificate. */
    public Optional<String> store() {
        return Optional.ofNullable(store);
    }

    private List<Object> state() {
        return List.of(names, email(), agreeToTerms(), challenges, dnsProvider(), keyType(), profile(), store());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Site that && state().equals(that.state());
    }

    @Override
    public int hashCode() {
        return Objects.hash(names, keyType);
    }

    @Override
    public String toString() {
        return String.join(", ", names);
    }

    /** Collects a site's settings. Null or blank leaves a setting to its global property. */
    public static final class Builder {

        private final List<String> names;
        private @Nullable String email;
        private @Nullable String agreeToTerms;
        private List<ChallengeType> challenges = List.of();
        private @Nullable String dnsProvider;
        private @Nullable KeyType keyType;
        private @Nullable String profile;
        private @Nullable String store;

        private Builder(List<String> names) {
            this.names = names;
        }

        /** Sets the contact address. Throws {@link IllegalArgumentException} if it is not one address. */
        public Builder email(@Nullable String email) {
            this.email = SiteValues.email(email);
            return this;
        }

        /** Agrees, or declines to agree, to whatever terms the CA has. */
        public Builder agreeToTerms(boolean agree) {
            return agreeToTerms(String.valueOf(agree));
        }

        /**
         * Agrees to the terms at the given URL alone: if the CA's current terms are elsewhere, nothing is ordered.
         * Also takes true, yes or on, and false, no or off; anything else throws {@link IllegalArgumentException}.
         */
        public Builder agreeToTerms(@Nullable String terms) {
            this.agreeToTerms = SiteValues.terms(terms);
            return this;
        }

        /** Sets the challenge types, in order of preference. Wildcards use dns-01 whatever is set. */
        public Builder challenges(ChallengeType... challenges) {
            this.challenges = List.of(challenges).stream().distinct().toList();
            return this;
        }

        /** Names a built-in DNS provider, such as {@code cloudflare}, or a {@code DnsProvider} bean. */
        public Builder dnsProvider(@Nullable String dnsProvider) {
            this.dnsProvider = SiteValues.text(dnsProvider);
            return this;
        }

        /** Sets the type of the certificate's key. */
        public Builder keyType(@Nullable KeyType keyType) {
            this.keyType = keyType;
            return this;
        }

        /** Names one of the CA's certificate profiles, such as {@code shortlived}. */
        public Builder profile(@Nullable String profile) {
            this.profile = SiteValues.text(profile);
            return this;
        }

        /** Names the {@code CertificateStore} bean that keeps the certificate and its key. */
        public Builder store(@Nullable String store) {
            this.store = SiteValues.text(store);
            return this;
        }

        /** The site as set so far. */
        public Site build() {
            return new Site(this);
        }
    }
}
