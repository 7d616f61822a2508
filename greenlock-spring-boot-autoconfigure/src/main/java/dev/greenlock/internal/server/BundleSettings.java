package dev.greenlock.internal.server;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.tls.SslEngineFactory;
import dev.greenlock.internal.tls.SslEngineFactory.ClientAuth;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManager;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.boot.web.server.Ssl;

/** Reads a port's settings from its {@code ssl} properties. What they leave out is the JDK's default for a server. */
final class BundleSettings {

    private BundleSettings() {}

    static SslEngineFactory.Settings of(KeylessSsl ssl, List<String> applicationProtocols, Duration sessionTimeout)
            throws GeneralSecurityException {
        SslBundle bundle = ssl.bundle();
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(new KeyManager[0], new TrustManager[0], null);
        SSLEngine jdk = context.createSSLEngine();
        jdk.setUseClientMode(false);
        // A bundle without stores is one that was made of managers.
        boolean hasTrust = bundle.getStores().getTrustStore() != null || SslStoreBundle.NONE.equals(bundle.getStores());
        return new SslEngineFactory.Settings(
                choose(
                        ssl.prefix() + ".enabled-protocols",
                        bundle.getOptions().getEnabledProtocols(),
                        jdk.getSupportedProtocols(),
                        jdk.getEnabledProtocols()),
                choose(
                        ssl.prefix() + ".ciphers",
                        bundle.getOptions().getCiphers(),
                        jdk.getSupportedCipherSuites(),
                        jdk.getEnabledCipherSuites()),
                true,
                applicationProtocols,
                Ssl.ClientAuth.map(ssl.clientAuth(), ClientAuth.NONE, ClientAuth.WANT, ClientAuth.NEED),
                hasTrust ? List.of(bundle.getManagers().getTrustManagers()) : List.of(),
                sessionTimeout,
                -1);
    }

    /** Unknown names are left out, as Tomcat does, so that one list can serve several versions of Java. */
    private static List<String> choose(
            String property, String @Nullable [] given, String[] supported, String[] defaults)
            throws GeneralSecurityException {
        if (given == null || given.length == 0) {
            return List.of(defaults);
        }
        List<String> known =
                Stream.of(given).filter(List.of(supported)::contains).toList();
        if (known.size() < given.length) {
            List<String> unknown = Stream.of(given)
                    .filter(name -> !known.contains(name))
                    .map(Printable::quote)
                    .toList();
            String problem = property + " has " + String.join(", ", unknown) + ", which this JVM does not support";
            if (known.isEmpty()) {
                throw new GeneralSecurityException(problem + ".");
            }
            LogFactory.getLog("dev.greenlock").warn(problem + ". The others are used. Write the JDK's own names.");
        }
        return known;
    }
}
