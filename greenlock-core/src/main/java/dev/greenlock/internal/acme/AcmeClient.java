package dev.greenlock.internal.acme;

import dev.greenlock.CertifiedKey;
import dev.greenlock.RevocationReason;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.Keys;
import java.net.MalformedURLException;
import java.net.URI;
import java.security.KeyPair;
import java.security.cert.CertificateEncodingException;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.connector.Resource;
import org.shredzone.acme4j.toolbox.JSONBuilder;
import org.shredzone.acme4j.toolbox.JoseUtils;

/** One CA. Thread-safe and interruptible. Every failure at the CA is an {@link AcmeException}. */
public final class AcmeClient implements AutoCloseable {

    private static final Duration PHASE_LIMIT = Duration.ofMinutes(3);

    private final CaSettings ca;
    private final Clock clock;
    private final AcmeProblems problems;
    private final AcmeConnection connection;

    /**
     * Does no I/O.
     *
     * @param timeout for each request
     */
    public AcmeClient(CaSettings ca, String userAgent, Duration timeout, Clock clock) {
        this.ca = ca;
        this.clock = clock;
        this.problems = new AcmeProblems(ca);
        this.connection = new AcmeConnection(ca, userAgent, timeout, clock, problems);
    }

    public CaDirectory directory() {
        return connection.directory();
    }

    /** Registers the key, or finds the account that it has. This agrees to the CA's terms. */
    public AcmeAccount register(KeyPair keys, @Nullable String email) {
        if (email == null && ca.requiresContact()) {
            throw new AcmeException(
                    Kind.REJECTED,
                    AcmeStep.ACCOUNT.failed() + "the CA requires an e-mail address. Set greenlock.email.");
        }
        URI url = connection.url(AcmeStep.ACCOUNT, Resource.NEW_ACCOUNT);
        JSONBuilder claims = new JSONBuilder().put("termsOfServiceAgreed", true);
        if (email != null) {
            claims.put("contact", List.of("mailto:" + email));
        }
        if (ca.eabKeyId() != null && ca.eabHmacKey() != null) {
            claims.put("externalAccountBinding", binding(ca.eabKeyId(), ca.eabHmacKey(), keys, url));
        } else if (directory().requiresEab()) {
            throw new AcmeException(
                    Kind.REJECTED,
                    AcmeStep.ACCOUNT.failed() + "the CA requires external account binding. Set " + ca.property()
                            + ".eab.key-id and " + ca.property() + ".eab.hmac-key to the values from the CA.");
        }
        return connection.post(
                AcmeStep.ACCOUNT,
                keys,
                url,
                claims,
                reply ->
                        new AcmeAccount(Objects.requireNonNull(reply.location(), "the account has no Location"), keys));
    }

    /** Always HS256, which every CA takes: acme4j would choose by the length of the key. */
    private Map<String, Object> binding(String keyId, String hmacKey, KeyPair keys, URI url) {
        try {
            byte[] secret =
                    Base64.getUrlDecoder().decode(hmacKey.replace('+', '-').replace('/', '_'));
            return JoseUtils.createExternalAccountBinding(
                    keyId, keys.getPublic(), new SecretKeySpec(secret, "HMAC"), "HS256", url.toURL());
        } catch (IllegalArgumentException | MalformedURLException e) {
            throw new AcmeException(
                    Kind.REJECTED, ca.property() + ".eab.hmac-key is not base64url. Copy it from the CA again.");
        }
    }

    public CertifiedKey order(AcmeAccount account, OrderRequest request) {
        return order(account, request, PHASE_LIMIT);
    }

    /** @param phaseLimit for each of placing, validating, finalizing and downloading */
    CertifiedKey order(AcmeAccount account, OrderRequest request, Duration phaseLimit) {
        Set<String> profiles = directory().profiles();
        if (request.profile() != null && !profiles.contains(request.profile())) {
            throw new AcmeException(
                    Kind.REJECTED,
                    "the CA has no profile " + Printable.quote(request.profile())
                            + ". Remove greenlock.acme.profile, or the site's profile"
                            + (profiles.isEmpty()
                                    ? ""
                                    : ", or set it to one of " + Printable.line(new TreeSet<>(profiles).toString()))
                            + ".");
        }
        PollBackoff backoff = new PollBackoff(clock, phaseLimit);
        ChainDownloader chains = new ChainDownloader(connection, problems, backoff, ca.preferredChain());
        return new AcmeOrder(connection, problems, chains, account, request, backoff).run();
    }

    /** Null if the CA gives no such advice. */
    public @Nullable RenewalWindow renewalWindow(X509Certificate certificate) {
        return RenewalInfo.ask(connection, certificate, clock);
    }

    /** Signs with the account, or else with the certificate's own key, which is also what proves a compromise. */
    public void revoke(@Nullable AcmeAccount account, CertifiedKey pair, RevocationReason reason) {
        boolean byAccount = account != null && reason != RevocationReason.KEY_COMPROMISE;
        try {
            URI url = connection.url(AcmeStep.REVOKE, Resource.REVOKE_CERT);
            JSONBuilder claims = new JSONBuilder()
                    .putBase64("certificate", pair.chain().get(0).getEncoded())
                    .put("reason", code(reason));
            if (account != null && byAccount) {
                connection.post(AcmeStep.REVOKE, account, url, claims, reply -> reply);
            } else {
                connection.post(AcmeStep.REVOKE, Keys.pairOf(pair.privateKey()), url, claims, reply -> reply);
            }
        } catch (CertificateEncodingException e) {
            throw new IllegalStateException(e);
        } catch (AcmeException e) {
            if (byAccount && (e.kind() == Kind.ACCOUNT_GONE || e.type().equals("unauthorized"))) {
                revoke(null, pair, reason);
            } else if (!e.type().equals("alreadyRevoked")) {
                throw e;
            }
        }
    }

    private static int code(RevocationReason reason) {
        return switch (reason) {
            case UNSPECIFIED -> 0;
            case KEY_COMPROMISE -> 1;
            case AFFILIATION_CHANGED -> 3;
            case SUPERSEDED -> 4;
            case CESSATION_OF_OPERATION -> 5;
        };
    }

    @Override
    public void close() {
        connection.close();
    }
}
