package dev.greenlock.internal.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.support.Digests;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateEncodingException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.TreeSet;
import javax.net.ssl.X509TrustManager;

/**
 * BoringSSL's session id contexts. A session resumes only under the one that it was made with, so each holds all that must
 * be the same, and nothing that differs between instances: the port's settings, the name, the certificate, and the period.
 *
 * <p>The period bounds a session's life. Each resumption brings new tickets under the newest key, which would otherwise
 * keep a session alive for a week.
 */
final class TicketScopes {

    private final String settings;
    private final Duration lifetime;

    TicketScopes(SslEngineFactory.Settings settings, String port) throws GeneralSecurityException {
        this.lifetime = settings.sessionTimeout();
        this.settings = Digests.sha256Hex(List.of(
                        port,
                        new TreeSet<>(settings.protocols()),
                        new TreeSet<>(settings.ciphers()),
                        settings.clientAuth(),
                        settings.clientAuth() == SslEngineFactory.ClientAuth.NONE ? "" : trust(settings))
                .toString());
    }

    private static String trust(SslEngineFactory.Settings settings) throws GeneralSecurityException {
        X509TrustManager manager = ClientTrustManager.choose(settings.trust());
        TreeSet<String> issuers = new TreeSet<>();
        for (X509Certificate issuer : manager.getAcceptedIssuers()) {
            issuers.add(HexFormat.of().formatHex(Digests.sha256(issuer.getEncoded())));
        }
        return manager.getClass().getName() + issuers;
    }

    /** @param keys those in use, the current one first */
    byte[] of(ClientHello hello, HandshakeDecision.Serve decision, List<TicketKey> keys, Instant now) {
        // The keys that an instance made for itself while the store was down are another series.
        TicketKey key = keys.get(0);
        for (TicketKey held : keys) {
            if (held.name().equals(hello.ticketKeyName())) {
                key = held;
            }
        }
        byte[] text = (settings + key.periodStart(now, lifetime) + decision.name() + ' ').getBytes(UTF_8);
        byte[] certificate;
        try {
            certificate = decision.certifiedKey().chain().get(0).getEncoded();
        } catch (CertificateEncodingException e) {
            throw new IllegalStateException(e);
        }
        return Digests.sha256(ByteBuffer.allocate(text.length + certificate.length)
                .put(text)
                .put(certificate)
                .array());
    }
}
