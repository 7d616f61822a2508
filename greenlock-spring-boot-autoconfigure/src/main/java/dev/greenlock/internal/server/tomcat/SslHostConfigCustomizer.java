package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.server.ManagedTls;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.internal.tls.SslEngineFactory;
import java.util.List;
import javax.net.ssl.TrustManager;
import org.apache.catalina.connector.Connector;
import org.apache.tomcat.util.net.SSLHostConfig;
import org.apache.tomcat.util.net.jsse.JSSEImplementation;
import org.apache.tomcat.util.net.jsse.JSSEUtil;

/**
 * Makes a connector's one {@link SSLHostConfig} serve every managed certificate. Protocols, ciphers, client
 * authentication and trust are read from it when the port opens, so Boot's settings and other customizers apply.
 */
final class SslHostConfigCustomizer {

    private final ManagedTls tls;

    SslHostConfigCustomizer(ManagedTls tls) {
        this.tls = tls;
    }

    void customize(Connector connector) {
        ParkingNioEndpoint endpoint = ParkingNioProtocol.endpointOf(connector, tls.portProperty());
        // Tomcat would take OpenSSL where its native library is installed.
        connector.setProperty("sslImplementationName", JSSEImplementation.class.getName());
        endpoint.setPortProperty(tls.portProperty());
        endpoint.setCustomizer(this);
    }

    ManagedTls tls() {
        return tls;
    }

    void install(SSLHostConfig hostConfig, List<String> applicationProtocols) {
        tls.open(() -> settings(hostConfig, applicationProtocols));
    }

    private SslEngineFactory.Settings settings(SSLHostConfig hostConfig, List<String> applicationProtocols)
            throws Exception {
        JSSEUtil util = new JSSEUtil(hostConfig.getCertificates(true).iterator().next());
        hostConfig.setEnabledProtocols(util.getEnabledProtocols());
        hostConfig.setEnabledCiphers(util.getEnabledCiphers());
        hostConfig.setSessionTimeout((int) tls.sessionTimeout().toSeconds());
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
                tls.sessionTimeout(),
                hostConfig.getSessionCacheSize());
    }

    static SettingException secondHost(SSLHostConfig hostConfig) {
        return new SettingException(
                "The application adds an SSLHostConfig for " + Printable.quote(hostConfig.getHostName())
                        + ", but Greenlock chooses the certificate of every name.",
                "Remove it, and give its files as greenlock.sites[n].certificate and private-key.");
    }
}
