package dev.greenlock.internal.autoconfigure.properties;

import dev.greenlock.Site;
import dev.greenlock.internal.acme.CaSettings;
import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings.Ca;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings.Limits;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.pem.PemException;
import dev.greenlock.internal.support.SettingException;
import java.net.URI;
import java.net.URISyntaxException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads the CA and its fallbacks from the properties. */
public final class ConfiguredCas {

    /** Where the in-process CA listens, and the root of its own HTTPS. */
    public record Local(URI directory, X509Certificate root) {}

    private static final int MAX_TRUST_FILE = 1 << 20;
    private static final URI LETS_ENCRYPT = URI.create("https://acme-v02.api.letsencrypt.org/directory");
    private static final URI STAGING = URI.create("https://acme-staging-v02.api.letsencrypt.org/directory");
    private static final URI ZEROSSL = URI.create("https://acme.zerossl.com/v2/DV90");
    private static final URI GOOGLE = URI.create("https://dv.acme-v02.api.pki.goog/directory");
    private static final Map<String, URI> KNOWN =
            Map.of("letsencrypt", LETS_ENCRYPT, "letsencrypt-staging", STAGING, "zerossl", ZEROSSL, "google", GOOGLE);
    private static final Map<URI, Limits> PUBLISHED =
            Map.of(LETS_ENCRYPT, new Limits(10, 300, 50, 4, 4), STAGING, new Limits(50, 1500, 0, 30_000, 200));

    private ConfiguredCas() {}

    public static boolean isLocal(CaProperties ca) {
        return "local".equalsIgnoreCase(PropertyChecks.text(ca.getServer()));
    }

    public static List<Ca> read(AcmeProperties acme, Supplier<Local> local) {
        List<Ca> all = new ArrayList<>(List.of(read("greenlock.acme", acme, null, local)));
        for (AcmeProperties.Fallback fallback : acme.getFallbacks()) {
            String property = "greenlock.acme.fallbacks[" + (all.size() - 1) + "]";
            Site terms = PropertyChecks.value(
                    property + ".agree-to-terms",
                    () -> Site.builder("terms.invalid")
                            .agreeToTerms(fallback.getAgreeToTerms())
                            .build());
            Ca ca = read(property, fallback, terms.agreeToTerms().orElse(null), local);
            URI directory = ca.client().directory();
            if (all.stream().anyMatch(other -> other.client().directory().equals(directory))) {
                throw new SettingException(
                        property + ".server is " + directory + ", which is in use already.", "Name another CA there.");
            }
            all.add(ca);
        }
        return all;
    }

    /** The test CA of a rehearsal, which takes nothing from the configured CA but its timeout. */
    public static Ca forRehearsal(RehearsalProperties rehearsal, AcmeProperties acme) {
        String property = "greenlock.rehearsal";
        AcmeProperties.Fallback ca = new AcmeProperties.Fallback();
        ca.setServer(rehearsal.getServer());
        ca.setTrustCertificate(rehearsal.getTrustCertificate());
        ca.setTimeout(acme.getTimeout());
        if (isLocal(ca) || isProduction(directory(property, rehearsal.getServer()), acme)) {
            throw new SettingException(
                    property + ".server is "
                            + (isLocal(ca) ? "local" : "a production CA, or one of the application's own")
                            + ", which a rehearsal does not use.",
                    "Leave it unset for Let's Encrypt's staging, or give the URL of another test CA.");
        }
        String terms = PropertyChecks.value(
                        property + ".agree-to-terms",
                        () -> Site.builder("terms.invalid")
                                .agreeToTerms(rehearsal.getAgreeToTerms())
                                .build())
                .agreeToTerms()
                .orElse(null);
        return read(property, ca, terms, () -> {
            throw new IllegalStateException("The local CA was refused above.");
        });
    }

    private static boolean isProduction(URI directory, AcmeProperties acme) {
        List<URI> production = new ArrayList<>(KNOWN.values());
        List<CaProperties> own = new ArrayList<>(List.of(acme));
        own.addAll(acme.getFallbacks());
        for (int i = 0; i < own.size(); i++) {
            String server = Objects.requireNonNullElse(own.get(i).getServer(), "");
            if (!isLocal(own.get(i))) {
                production.add(directory("greenlock.acme" + (i == 0 ? "" : ".fallbacks[" + (i - 1) + "]"), server));
            }
        }
        return !isSameServer(directory, STAGING) && production.stream().anyMatch(ca -> isSameServer(directory, ca));
    }

    /** A CA's directory may answer under several paths. */
    private static boolean isSameServer(URI one, URI other) {
        return one.getHost().replaceFirst("\\.$", "").equalsIgnoreCase(other.getHost())
                && (one.getPort() < 0 ? 443 : one.getPort()) == (other.getPort() < 0 ? 443 : other.getPort());
    }

    /** Whether the directory is Let's Encrypt's staging, and the configured CA is Let's Encrypt too. */
    public static boolean isStagingOf(URI directory, AcmeProperties acme) {
        return directory.equals(STAGING)
                && !isLocal(acme)
                && List.of(LETS_ENCRYPT, STAGING).contains(directory("greenlock.acme", acme.getServer()));
    }

    private static Ca read(String property, CaProperties ca, @Nullable String terms, Supplier<Local> local) {
        URI directory = isLocal(ca)
                ? local.get().directory()
                : directory(property, Objects.requireNonNullElse(ca.getServer(), ""));
        String keyId = PropertyChecks.text(ca.getEab().getKeyId());
        String hmacKey = PropertyChecks.text(ca.getEab().getHmacKey());
        boolean needsEab = directory.equals(ZEROSSL) || directory.equals(GOOGLE) || keyId != null || hmacKey != null;
        if (needsEab && (keyId == null || hmacKey == null)) {
            throw new SettingException(
                    "External account binding with " + directory.getHost() + " lacks " + property + ".eab."
                            + (keyId == null ? "key-id." : "hmac-key."),
                    "Set " + property + ".eab.key-id and " + property + ".eab.hmac-key to the values from the CA.");
        }
        if (hmacKey != null && !hmacKey.matches("[A-Za-z0-9_+/-]+=*")) {
            throw new SettingException(
                    property + ".eab.hmac-key is not base64url.", "Copy it from the CA again, without quotes.");
        }
        List<X509Certificate> trust = isLocal(ca) ? List.of(local.get().root()) : trust(property, ca);
        return new Ca(
                new CaSettings(directory, trust, keyId, hmacKey, PropertyChecks.text(ca.getPreferredChain()), property),
                PropertyChecks.atLeast(property + ".timeout", ca.getTimeout(), Duration.ofMillis(100)),
                terms,
                limits(ca.getLimits(), PUBLISHED.getOrDefault(directory, new Limits(0, 0, 0, 4, 4))));
    }

    private static Limits limits(CaProperties.Limits set, Limits published) {
        return new Limits(
                Objects.requireNonNullElse(set.getAccounts(), published.accounts()),
                Objects.requireNonNullElse(set.getOrders(), published.orders()),
                Objects.requireNonNullElse(set.getCertificatesPerDomain(), published.certificatesPerDomain()),
                Objects.requireNonNullElse(set.getDuplicates(), published.duplicates()),
                Objects.requireNonNullElse(set.getFailedValidations(), published.failedValidations()));
    }

    private static URI directory(String property, String server) {
        URI known = KNOWN.get(server.strip().toLowerCase(Locale.ROOT).replace('_', '-'));
        if (known != null) {
            return known;
        }
        try {
            URI url = new URI(server.strip());
            if ("https".equalsIgnoreCase(url.getScheme()) && url.getHost() != null) {
                return url;
            }
        } catch (URISyntaxException e) {
            // Reported below, with every other value that names no CA.
        }
        throw new SettingException(
                property + ".server is " + Printable.quote(server) + ", which is neither a known CA nor an https URL.",
                "Use letsencrypt, letsencrypt-staging, zerossl, google, local, or the https URL of an ACME directory.");
    }

    private static List<X509Certificate> trust(String property, CaProperties ca) {
        String location = PropertyChecks.text(ca.getTrustCertificate());
        if (location == null) {
            return List.of();
        }
        FileLocation file = FileLocation.of(property + ".trust-certificate", location);
        try {
            return Pem.certificates(file.read(MAX_TRUST_FILE));
        } catch (PemException e) {
            throw file.problem(
                    e.getMessage(), "Point it at a PEM file with the root certificate of the CA's own HTTPS.");
        }
    }
}
