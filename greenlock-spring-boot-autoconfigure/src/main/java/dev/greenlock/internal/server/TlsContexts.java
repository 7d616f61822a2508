package dev.greenlock.internal.server;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.internal.tls.CertificateSelector;
import dev.greenlock.internal.tls.SessionSharing;
import dev.greenlock.internal.tls.SslEngineFactory;
import dev.greenlock.internal.tls.TlsEngine;
import java.security.GeneralSecurityException;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Supplier;

/** Makes the {@link TlsContext} of any port, from that port's settings and {@code greenlock.tls}. */
public final class TlsContexts {

    /** Judges a port's settings as the server has worked them out. */
    public interface Check {

        /** @param prefix where their properties are, such as {@code server.ssl} */
        void run(String prefix, SslEngineFactory.Settings settings) throws GeneralSecurityException;
    }

    private final Supplier<CertificateSelector> selector;
    private final Supplier<Optional<Records>> ticketStore;
    private final Check check;
    private final TlsEngine engine;
    private final Duration handshakeTimeout;
    private final Duration sessionTimeout;
    private final Clock clock;

    /**
     * The suppliers are asked when a port opens: the server is built before the beans that an approver or a store needs.
     *
     * @param ticketStore where ticket keys are shared with other instances, if anywhere
     */
    public TlsContexts(
            Supplier<CertificateSelector> selector,
            Supplier<Optional<Records>> ticketStore,
            Check check,
            TlsEngine engine,
            Duration handshakeTimeout,
            Duration sessionTimeout,
            Clock clock) {
        this.selector = selector;
        this.ticketStore = ticketStore;
        this.check = check;
        this.engine = engine;
        this.handshakeTimeout = handshakeTimeout;
        this.sessionTimeout = sessionTimeout;
        this.clock = clock;
    }

    /** It also bounds the wait for a PROXY header, on the plain port too. */
    public Duration handshakeTimeout() {
        return handshakeTimeout;
    }

    Duration sessionTimeout() {
        return sessionTimeout;
    }

    TlsContext open(String prefix, Callable<SslEngineFactory.Settings> source) {
        CertificateSelector certificates = selector.get();
        SessionSharing sharing = ticketStore
                .get()
                .map(records -> new SessionSharing(records, prefix))
                .orElse(null);
        try {
            SslEngineFactory.Settings settings = source.call();
            SslEngineFactory engines = engine.create(settings, clock, sharing);
            try {
                check.run(prefix, settings);
            } catch (GeneralSecurityException | RuntimeException e) {
                engines.close();
                throw e;
            }
            return new TlsContext(certificates, engines, handshakeTimeout.toMillis());
        } catch (SettingException e) {
            throw e;
        } catch (Exception e) {
            throw new SettingException(
                    "The TLS settings cannot be used: " + Printable.cause(e),
                    "Check enabled-protocols, ciphers and the trust store under " + prefix + ".",
                    e);
        }
    }
}
