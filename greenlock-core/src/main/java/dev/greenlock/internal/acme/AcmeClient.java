package dev.greenlock.internal.acme;

import dev.greenlock.CertifiedKey;
import dev.greenlock.RevocationReason;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.acme.http.RequestPriority;
import dev.greenlock.internal.pem.Keys;
import java.net.URI;
import java.security.KeyPair;
import java.security.cert.CertificateEncodingException;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.connector.Resource;
import org.shredzone.acme4j.toolbox.JSONBuilder;

/** One CA. Thread-safe and interruptible. Every failure at the CA is an {@link AcmeException}. */
public final class AcmeClient implements AutoCloseable {

    private static final Duration PHASE_LIMIT = Duration.ofMinutes(3);

    private final CaSettings ca;
    private final Clock clock;
    private final ChainDownloader chains;
    private final AcmeConnection connection;

    /**
     * Does no I/O.
     *
     * @param timeout for each request
     */
    public AcmeClient(CaSettings ca, String userAgent, Duration timeout, Clock clock) {
        this.ca = ca;
        this.clock = clock;
        this.chains = new ChainDownloader(ca);
        this.connection = new AcmeConnection(ca, userAgent, timeout, clock);
    }

    public CaDirectory directory() {
        return session().directory();
    }

    /** Registers the key, or finds the account that it has. This agrees to the CA's terms. */
    public AcmeAccount register(KeyPair keys, @Nullable String email) {
        return new AccountRequests(session(), ca).register(keys, email);
    }

    /** The account that has this key, or null if none has. Never registers one. */
    public @Nullable URI findAccount(KeyPair keys) {
        return new AccountRequests(session(), ca).find(keys);
    }

    /**
     * Rolls the account's key over (RFC 8555, 7.3.5). Succeeds also if an earlier call took effect. After an {@code
     * UNAVAILABLE} either key may be the account's: keep both, and call again.
     */
    public AcmeAccount changeKey(AcmeAccount account, KeyPair newKeys) {
        return new AccountRequests(session(), ca).changeKey(account, newKeys);
    }

    /** From now until {@link #close()}, keeps a connection, the directory and a nonce fresh. Returns at once. */
    public void warmUp() {
        connection.keepWarm();
    }

    /** Throws {@code PROCESSING} rather than wait for a CA that is slow to sign: {@link #collect} the order then. */
    public CertifiedKey order(AcmeAccount account, OrderRequest request) {
        return order(account, request, PHASE_LIMIT);
    }

    /** @param phaseLimit for each of placing, validating and becoming ready */
    CertifiedKey order(AcmeAccount account, OrderRequest request, Duration phaseLimit) {
        AcmeSession session = new AcmeSession(
                connection, request.patience(), RequestPriority.ofOrder(clock.instant(), request.neededBy()));
        AcmeOrder.State validated;
        try {
            validated = new AcmeOrder(session, account, request, phaseLimit).validate();
        } catch (AcmeException e) {
            request.listener().notIssued();
            throw e;
        }
        PendingOrder order =
                new PendingOrder(validated.url(), request.keys().get(), request.names(), validated.expires());
        request.listener().beforeFinalize(order);
        URI certificate = new OrderFinalizer(session, account, order, request.listener())
                .finish(validated.finalizeUrl(), phaseLimit);
        return chains.download(session, account, certificate, order);
    }

    /**
     * Takes one look at an order that was left, finalizes it if that never happened, and downloads its certificate.
     * Throws {@code PROCESSING} if there is none yet. The listener hears only {@link OrderListener#notIssued()}.
     */
    public CertifiedKey collect(AcmeAccount account, PendingOrder order, OrderListener listener) {
        AcmeSession session = session();
        return chains.download(session, account, new OrderFinalizer(session, account, order, listener).resume(), order);
    }

    private AcmeSession session() {
        return new AcmeSession(
                connection, AcmeSession.DEFAULT_PATIENCE, RequestPriority.ofOrder(clock.instant(), null));
    }

    /** By the directory as it was read within the last day. Does no I/O. */
    public boolean isKnownToGiveNoAdvice() {
        CaDirectory known = connection.knownDirectory(Duration.ofDays(1));
        return known != null && !known.hasRenewalInfo();
    }

    /** Null if the CA gives no such advice. */
    public @Nullable RenewalWindow renewalWindow(X509Certificate certificate) {
        return RenewalInfo.ask(connection, certificate, clock);
    }

    /**
     * Signs with the account, except for a key compromise, which the certificate's own key proves. That key signs for no
     * other reason: Let's Encrypt would record a compromise all the same, and block the key.
     */
    public void revoke(@Nullable AcmeAccount account, CertifiedKey pair, RevocationReason reason) {
        AcmeSession session = session();
        boolean byOwnKey = reason == RevocationReason.KEY_COMPROMISE;
        try {
            URI url = session.url(AcmeStep.REVOKE, Resource.REVOKE_CERT);
            JSONBuilder claims = new JSONBuilder()
                    .putBase64("certificate", pair.chain().get(0).getEncoded())
                    .put("reason", code(reason));
            if (byOwnKey) {
                session.post(AcmeStep.REVOKE, Keys.pairOf(pair.privateKey()), url, claims, reply -> reply);
            } else if (account != null) {
                session.post(AcmeStep.REVOKE, account, url, claims, reply -> reply);
            } else {
                throw onlyByOwnKey("the store does not have the account that ordered it");
            }
        } catch (CertificateEncodingException e) {
            throw new IllegalStateException(e);
        } catch (AcmeException e) {
            if (!byOwnKey && (e.kind() == Kind.ACCOUNT_GONE || e.type().equals("unauthorized"))) {
                throw onlyByOwnKey("the CA does not let the account " + account + " revoke it (" + e.type() + ")");
            }
            if (!e.type().equals("alreadyRevoked")) {
                throw e;
            }
        }
    }

    private static AcmeException onlyByOwnKey(String cause) {
        return new AcmeException(
                Kind.REJECTED,
                AcmeStep.REVOKE.failed() + cause + ". Revoke with KEY_COMPROMISE, which signs with the certificate's"
                        + " own key and is published as a compromise, or force a renewal and let this one expire.");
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
