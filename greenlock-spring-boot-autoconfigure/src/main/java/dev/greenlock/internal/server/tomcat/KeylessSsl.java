package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.util.Collections;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleKey;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.ssl.SslOptions;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;
import org.springframework.boot.web.server.Ssl;
import org.springframework.boot.web.server.WebServerSslBundle;
import org.springframework.util.StringUtils;

/**
 * Has Boot set up TLS from the application's {@code ssl} properties although they name no key. Boot accepts that only
 * from a bundle, so they are repacked as a private one.
 */
final class KeylessSsl {

    private static final String BUNDLE = "greenlock";

    private final Ssl ssl;
    private final @Nullable SslBundles bundles;
    private final String prefix;

    /** @param prefix where the properties are, such as {@code server.ssl} */
    KeylessSsl(@Nullable Ssl ssl, @Nullable SslBundles bundles, String prefix) {
        this.ssl = ssl == null ? new Ssl() : ssl;
        this.bundles = bundles;
        this.prefix = prefix;
    }

    /** The property that gives the server a key of its own, if one does. */
    @Nullable
    String keyProperty() {
        if (!ssl.getServerNameBundles().isEmpty()) {
            return prefix + ".server-name-bundles";
        }
        if (StringUtils.hasText(ssl.getBundle())) {
            return holdsKey(WebServerSslBundle.get(ssl, bundles)) ? prefix + ".bundle" : null;
        }
        if (StringUtils.hasText(ssl.getKeyStore())) {
            return prefix + ".key-store";
        }
        if (StringUtils.hasText(ssl.getCertificate())) {
            return prefix + ".certificate";
        }
        if (StringUtils.hasText(ssl.getCertificatePrivateKey())) {
            return prefix + ".certificate-private-key";
        }
        return "PKCS11".equals(ssl.getKeyStoreType()) ? prefix + ".key-store-type" : null;
    }

    void applyTo(AbstractConfigurableWebServerFactory factory) {
        DefaultSslBundleRegistry registry = new DefaultSslBundleRegistry();
        String bundleName = ssl.getBundle();
        if (StringUtils.hasText(bundleName) && bundles != null) {
            registry.registerBundle(BUNDLE, bundles.getBundle(bundleName));
            bundles.addBundleUpdateHandler(bundleName, reloaded -> registry.updateBundle(BUNDLE, reloaded));
        } else {
            SslOptions options = SslOptions.of(ssl.getCiphers(), ssl.getEnabledProtocols());
            SslStoreBundle stores = SslStoreBundle.of(null, null, trustStore());
            registry.registerBundle(BUNDLE, SslBundle.of(stores, SslBundleKey.NONE, options, ssl.getProtocol()));
        }
        Ssl repacked = Ssl.forBundle(BUNDLE);
        repacked.setClientAuth(ssl.getClientAuth());
        factory.setSslBundles(registry);
        factory.setSsl(repacked);
    }

    private @Nullable KeyStore trustStore() {
        boolean pem = StringUtils.hasText(ssl.getTrustCertificate());
        if (!pem && !StringUtils.hasText(ssl.getTrustStore()) && !"PKCS11".equals(ssl.getTrustStoreType())) {
            return null;
        }
        Ssl trust = new Ssl();
        trust.setTrustCertificate(pem ? ssl.getTrustCertificate() : null);
        trust.setTrustStore(ssl.getTrustStore());
        trust.setTrustStorePassword(ssl.getTrustStorePassword());
        trust.setTrustStoreType(ssl.getTrustStoreType());
        trust.setTrustStoreProvider(ssl.getTrustStoreProvider());
        try {
            return WebServerSslBundle.get(trust).getStores().getTrustStore();
        } catch (RuntimeException e) {
            throw new SettingException(
                    prefix + (pem ? ".trust-certificate" : ".trust-store") + " cannot be read: " + Printable.cause(e),
                    "Check its location, its format and any password.",
                    e);
        }
    }

    private static boolean holdsKey(SslBundle bundle) {
        KeyStore store = bundle.getStores().getKeyStore();
        try {
            if (store != null) {
                for (String alias : Collections.list(store.aliases())) {
                    if (store.isKeyEntry(alias)) {
                        return true;
                    }
                }
            }
            return false;
        } catch (KeyStoreException e) {
            throw new IllegalStateException(e);
        }
    }
}
