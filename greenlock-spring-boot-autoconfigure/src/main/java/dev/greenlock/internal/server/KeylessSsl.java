package dev.greenlock.internal.server;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.util.Collections;
import java.util.function.Consumer;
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
 * The application's {@code ssl} properties, which name no key. Boot sets TLS up without one only from a bundle, so they
 * are repacked as a private one.
 */
public final class KeylessSsl {

    private static final String BUNDLE = "greenlock";

    private final Ssl ssl;
    private final @Nullable SslBundles bundles;
    private final String prefix;

    /** @param prefix where the properties are, such as {@code server.ssl} */
    public KeylessSsl(@Nullable Ssl ssl, @Nullable SslBundles bundles, String prefix) {
        this.ssl = ssl == null ? new Ssl() : ssl;
        this.bundles = bundles;
        this.prefix = prefix;
    }

    /** The property that gives the server a key of its own, if one does. */
    public @Nullable String keyProperty() {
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
        registry.registerBundle(BUNDLE, bundle());
        onReload(reloaded -> registry.updateBundle(BUNDLE, reloaded));
        Ssl repacked = Ssl.forBundle(BUNDLE);
        repacked.setClientAuth(ssl.getClientAuth());
        factory.setSslBundles(registry);
        factory.setSsl(repacked);
    }

    String prefix() {
        return prefix;
    }

    Ssl.@Nullable ClientAuth clientAuth() {
        return ssl.getClientAuth();
    }

    /** As it is now: a named one may be reloaded. */
    SslBundle bundle() {
        String name = ssl.getBundle();
        if (StringUtils.hasText(name) && bundles != null) {
            return bundles.getBundle(name);
        }
        SslOptions options = SslOptions.of(ssl.getCiphers(), ssl.getEnabledProtocols());
        return SslBundle.of(SslStoreBundle.of(null, null, trustStore()), SslBundleKey.NONE, options, ssl.getProtocol());
    }

    void onReload(Consumer<SslBundle> handler) {
        String name = ssl.getBundle();
        if (StringUtils.hasText(name) && bundles != null) {
            bundles.addBundleUpdateHandler(name, handler);
        }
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
