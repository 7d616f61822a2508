package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.internal.tls.CertificateSelector;
import dev.greenlock.internal.tls.SslEngineFactory;
import dev.greenlock.internal.tls.TlsEngine;
import java.security.GeneralSecurityException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import javax.net.ssl.TrustManager;
import org.apache.catalina.connector.Connector;
import org.apache.tomcat.util.net.SSLHostConfig;
import org.apache.tomcat.util.net.jsse.JSSEImplementation;
import org.apache.tomcat.util.net.jsse.JSSEUtil;

/**
 * Makes a connector's one {@link SSLHostConfig} serve every managed certificate. Protocols, ciphers, client
 * authentication and trust are read from it when the port opens, so Boot's settings and other customizers apply.
 */
public final class SslHostConfigCustomizer {

    /** Judges a port's settings as Tomcat has worked them out. */
    public interface Check {

        /** @param prefix where their properties are, such as {@code server.ssl} */
        void run(String prefix, SslEngineFactory.Settings settings) throws GeneralSecurityException;
    }

    private final Supplier<CertificateSelector> selector;
    private final Check check;
    private final TlsEngine engine;
    private final Duration handshakeTimeout;
    private final Duration sessionTimeout;
    private final Clock clock;

    /** @param selector asked when the port opens: the server is built before the beans that an approver needs */
    public SslHostConfigCustomizer(
            Supplier<CertificateSelector> selector,
            Check check,
            TlsEngine engine,
            Duration handshakeTimeout,
            Duration sessionTimeout,
            Clock clock) {
        this.selector = selector;
        this.check = check;
        this.engine = engine;
        this.handshakeTimeout = handshakeTimeout;
        this.sessionTimeout = sessionTimeout;
        this.clock = clock;
    }

    void customize(Connector connector, String portProperty) {
        if (!(connector.getProtocolHandler() instanceof ParkingNioProtocol protocol)) {
            throw new SettingException(
                    "The connector of " + portProperty + " was given the protocol "
                            + connector.getProtocolHandlerClassName() + ", but Greenlock needs its own.",
                    "Remove the call to setProtocol from the application's WebServerFactoryCustomizer.");
        }
        // Tomcat would take OpenSSL where its native library is installed.
        connector.setProperty("sslImplementationName", JSSEImplementation.class.getName());
        protocol.endpoint().setPortProperty(portProperty);
        protocol.endpoint().setCustomizer(this);
    }

    ParkingNioEndpoint.Tls install(SSLHostConfig hostConfig, List<String> applicationProtocols, String portProperty) {
        String prefix = portProperty.replace(".port", ".ssl");
        CertificateSelector certificates = selector.get();
        try {
            SslEngineFactory.Settings settings = settings(hostConfig, applicationProtocols);
            SslEngineFactory engines = engine.create(settings, clock);
            try {
                check.run(prefix, settings);
            } catch (GeneralSecurityException | RuntimeException e) {
                engines.close();
                throw e;
            }
            return new ParkingNioEndpoint.Tls(certificates, engines, handshakeTimeout.toMillis());
        } catch (SettingException e) {
            throw e;
        } catch (Exception e) {
            throw new SettingException(
                    "The TLS settings cannot be used: " + Printable.cause(e),
                    "Check enabled-protocols, ciphers and the trust store under " + prefix + ".",
                    e);
        }
    }

    private SslEngineFactory.Settings settings(SSLHostConfig hostConfig, List<String> applicationProtocols)
            throws Exception {
        JSSEUtil util = new JSSEUtil(hostConfig.getCertificates(true).iterator().next());
        hostConfig.setEnabledProtocols(util.getEnabledProtocols());
        hostConfig.setEnabledCiphers(util.getEnabledCiphers());
        hostConfig.setSessionTimeout((int) sessionTimeout.toSeconds());
        TrustManager[] trust = util.getTrustManagers();
        return new SslEngineFactory.Settings(
                List.of(util.getEnabledProtocols()),
                List.of(util.getEnabledCiphers()),
                hostConfig.getHonorCipherOrder(),
                applicationProtocols,
                switch (hostConfig.getCertificateVerification()) {
                    case NONE -> SslEngineFactory.ClientAuth.NONE;
                    case OPTIONAL, OPTIONAL_NO_CA -> SslEngineFactory.ClientAuth.WANT;
                    case REQUIRED -> SslEngineFactory.ClientAuth.NEED;
                },
                trust == null ? List.of() : List.of(trust),
                sessionTimeout,
                hostConfig.getSessionCacheSize());
    }

    static SettingException secondHost(SSLHostConfig hostConfig) {
        return new SettingException(
                "The application adds an SSLHostConfig for " + Printable.quote(hostConfig.getHostName())
                        + ", but Greenlock chooses the certificate of every name.",
                "Remove it, and give its files as greenlock.sites[n].certificate and private-key.");
    }
}
