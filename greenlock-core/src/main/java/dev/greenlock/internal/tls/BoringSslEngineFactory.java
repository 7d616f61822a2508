package dev.greenlock.internal.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.ReferenceCountedOpenSslEngine;
import io.netty.handler.ssl.ReferenceCountedOpenSslServerContext;
import java.security.GeneralSecurityException;
import java.security.cert.Certificate;
import java.security.cert.CertificateEncodingException;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.jspecify.annotations.Nullable;

/**
 * BoringSSL's engines, through Netty's public API. There is one native context however many certificates there are: a
 * connection is handed its pair during its handshake, and frees it when it closes.
 *
 * <p>The JDK takes the rare handshakes: challenges, which need other settings, and what BoringSSL would refuse.
 */
final class BoringSslEngineFactory implements SslEngineFactory {

    private static final int MAX_HELLO_BYTES = 16 * 1024;
    private static final Set<String> KEY_TYPES = Set.of("EC", "RSA");
    private static final int TICKETS = 2;

    /** More than a ticket takes apart from the client's certificates. */
    private static final int TICKET_BYTES = 1024;

    private final Settings settings;
    private final Clock clock;
    private final SslEngineFactory jdk;
    private final TicketScopes scopes;
    private final ConnectionKeyManager keys = ConnectionKeyManager.ignoringKeyType();
    private final ReferenceCountedOpenSslServerContext context;

    /** Null where resumption is off. */
    private final @Nullable TicketKeys ticketKeys;

    private List<TicketKey> installed = List.of();
    private long count;
    private boolean closed;

    private BoringSslEngineFactory(Settings settings, Clock clock, @Nullable SessionSharing sharing)
            throws GeneralSecurityException {
        this.settings = settings;
        this.clock = clock;
        this.jdk = new JsseEngineFactory(settings, clock);
        this.scopes = new TicketScopes(settings, sharing == null ? "" : sharing.port());
        this.context = BoringSslContexts.create(settings, keys);
        this.ticketKeys = settings.sessionTimeout().isZero()
                ? null
                : new TicketKeys(settings.sessionTimeout(), clock, sharing == null ? null : sharing.records());
    }

    static SslEngineFactory of(Settings settings, Clock clock, @Nullable SessionSharing sharing)
            throws GeneralSecurityException {
        BoringSslEngineFactory factory = new BoringSslEngineFactory(settings, clock, sharing);
        if (factory.ticketKeys != null) {
            factory.ticketKeys.start(factory::installTicketKeys);
        }
        return factory;
    }

    @Override
    public SSLEngine open(ClientHello hello, HandshakeDecision.Serve decision) {
        boolean useNative = !hello.isChallenge()
                && hello.length() <= MAX_HELLO_BYTES
                && KEY_TYPES.contains(decision.certifiedKey().privateKey().getAlgorithm());
        SSLEngine engine = useNative ? newEngine(hello, decision) : null;
        if (engine == null) {
            return jdk.open(hello, decision);
        }
        engine.setSSLParameters(settings.parameters());
        keys.assign(engine, decision.certifiedKey());
        return engine;
    }

    /**
     * BoringSSL resumes only a session whose id context equals the engine's. Netty can set that on the context alone,
     * from which an engine copies it as it is made.
     *
     * @return null if a reload of the settings has just closed the context
     */
    private synchronized @Nullable SSLEngine newEngine(ClientHello hello, HandshakeDecision.Serve decision) {
        if (closed) {
            return null;
        }
        installTicketKeys();
        byte[] scope = ticketKeys == null
                ? ("#" + count++).getBytes(UTF_8)
                : scopes.of(hello, decision, installed, clock.instant());
        if (!context.sessionContext().setSessionIdContext(scope)) {
            throw new IllegalStateException("BoringSSL refused a session id context.");
        }
        return context.newEngine(ByteBufAllocator.DEFAULT);
    }

    private synchronized void installTicketKeys() {
        if (ticketKeys == null || closed) {
            return;
        }
        List<TicketKey> inUse = ticketKeys.inUse();
        if (!inUse.equals(installed)) {
            BoringSslContexts.setTicketKeys(context, inUse);
            installed = inUse;
        }
    }

    /** BoringSSL holds TLS 1.3 tickets back until the first record, and each has the client's certificates in it. */
    @Override
    public int pendingTicketBytes(SSLEngine engine) {
        if (!(engine instanceof ReferenceCountedOpenSslEngine)) {
            return 0;
        }
        return TICKETS * (TICKET_BYTES + (settings.clientAuth() == ClientAuth.NONE ? 0 : clientChainBytes(engine)));
    }

    private static int clientChainBytes(SSLEngine engine) {
        try {
            int bytes = 0;
            for (Certificate certificate : engine.getSession().getPeerCertificates()) {
                bytes += certificate.getEncoded().length;
            }
            return bytes;
        } catch (SSLPeerUnverifiedException anonymous) {
            return 0;
        } catch (CertificateEncodingException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void release(SSLEngine engine) {
        if (engine instanceof ReferenceCountedOpenSslEngine counted) {
            keys.release(engine);
            counted.release();
        } else {
            jdk.release(engine);
        }
    }

    /** Each open engine has a count on the context, which is freed with the last of them. */
    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            if (ticketKeys != null) {
                ticketKeys.close();
            }
            context.release();
        }
    }
}
