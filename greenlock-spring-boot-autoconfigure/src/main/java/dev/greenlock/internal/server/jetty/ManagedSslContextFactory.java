package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.server.ManagedTls;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.internal.tls.SslEngineFactory;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CRL;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslOptions;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.boot.web.server.Ssl;

/**
 * A port's TLS settings where Jetty has them. Protocols, ciphers, client authentication and trust are read from it when
 * the port opens, so Jetty's defaults and the application's customizers apply. Its own context serves no connection.
 */
final class ManagedSslContextFactory extends SslContextFactory.Server {

    private final ManagedTls tls;
    private final Supplier<List<String>> applicationProtocols;
    private volatile SslBundle bundle;
    private volatile TrustManager @Nullable [] trust;

    ManagedSslContextFactory(
            ManagedTls tls,
            SslBundle bundle,
            Ssl.@Nullable ClientAuth clientAuth,
            Supplier<List<String>> applicationProtocols) {
        this.tls = tls;
        this.bundle = bundle;
        this.applicationProtocols = applicationProtocols;
        setProtocol(bundle.getProtocol());
        setWantClientAuth(clientAuth == Ssl.ClientAuth.WANT);
        setNeedClientAuth(clientAuth == Ssl.ClientAuth.NEED);
        setTrustStore(bundle.getStores().getTrustStore());
        apply(bundle.getOptions(), SslOptions.NONE);
    }

    /** Only what has changed, so that a reload does not undo the application's customizers. */
    private void apply(SslOptions options, SslOptions before) {
        String[] ciphers = options.getCiphers();
        if (ciphers != null && !Arrays.equals(ciphers, before.getCiphers())) {
            setIncludeCipherSuites(ciphers);
            setExcludeCipherSuites();
        }
        String[] protocols = options.getEnabledProtocols();
        if (protocols != null && !Arrays.equals(protocols, before.getEnabledProtocols())) {
            setIncludeProtocols(protocols);
            setExcludeProtocols();
        }
    }

    void update(SslBundle reloaded) {
        setTrustStore(reloaded.getStores().getTrustStore());
        apply(reloaded.getOptions(), bundle.getOptions());
        bundle = reloaded;
        if (isRunning()) {
            try {
                reload(unchanged -> {});
            } catch (RuntimeException e) {
                throw e;
            } catch (Exception e) {
                throw new IllegalStateException(e);
            }
        }
    }

    @Override
    public void reload(Consumer<SslContextFactory> change) throws Exception {
        super.reload(change.andThen(changed -> beforeLoad()));
        tls.open(this::settings);
    }

    @Override
    protected void doStart() throws Exception {
        beforeLoad();
        super.doStart();
        tls.open(this::settings);
    }

    @Override
    protected void doStop() throws Exception {
        tls.close();
        super.doStop();
    }

    private void beforeLoad() {
        trust = null;
        if (getKeyStoreResource() != null) {
            throw ownKey("setKeyStorePath");
        }
        if (getProvider() != null) {
            throw refused("setProvider", "Greenlock makes its TLS engines", "set greenlock.tls.engine");
        }
        if (isSniRequired()) {
            throw refused(
                    "setSniRequired",
                    "Greenlock decides what a client without SNI is served",
                    "call it on the port's SecureRequestCustomizer");
        }
        if (getSslSessionTimeout() >= 0) {
            throw refused("setSslSessionTimeout", "Greenlock times its sessions", "set greenlock.tls.session-timeout");
        }
    }

    @Override
    public void setKeyStore(KeyStore keys) {
        throw ownKey("setKeyStore");
    }

    @Override
    public void setSslContext(SSLContext context) {
        throw ownKey("setSslContext");
    }

    /** Jetty asks as it loads, with any revocation lists. */
    @Override
    protected TrustManager @Nullable [] getTrustManagers(KeyStore store, Collection<? extends CRL> revoked)
            throws Exception {
        TrustManager[] managers = super.getTrustManagers(store, revoked);
        trust = managers;
        return managers;
    }

    private SslEngineFactory.Settings settings() throws GeneralSecurityException {
        List<String> protocols = List.of(getSelectedProtocols());
        List<String> ciphers = List.of(getSelectedCipherSuites());
        if (protocols.isEmpty() || ciphers.isEmpty()) {
            throw new GeneralSecurityException(
                    "this JVM supports none of the " + (protocols.isEmpty() ? "protocols." : "ciphers."));
        }
        TrustManager[] managers = trust;
        // A bundle without stores is one that was made of managers.
        if (managers == null && SslStoreBundle.NONE.equals(bundle.getStores())) {
            managers = bundle.getManagers().getTrustManagers();
        }
        return new SslEngineFactory.Settings(
                protocols,
                ciphers,
                isUseCipherSuitesOrder(),
                applicationProtocols.get(),
                getNeedClientAuth()
                        ? SslEngineFactory.ClientAuth.NEED
                        : getWantClientAuth() ? SslEngineFactory.ClientAuth.WANT : SslEngineFactory.ClientAuth.NONE,
                managers == null ? List.of() : List.of(managers),
                tls.sessionTimeout(),
                getSslSessionCacheSize());
    }

    private SettingException ownKey(String method) {
        return refused(
                method,
                "Greenlock manages the certificates of this port",
                "give the files as greenlock.sites[n].certificate and private-key");
    }

    private SettingException refused(String method, String reason, String instead) {
        return new SettingException(
                "The application calls " + method + " on the SslContextFactory of " + tls.portProperty() + ", but "
                        + reason + ".",
                "Remove the call from its JettyServerCustomizer, and " + instead + " instead.");
    }
}
