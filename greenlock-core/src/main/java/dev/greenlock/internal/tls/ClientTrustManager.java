package dev.greenlock.internal.tls;

import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;
import javax.net.ssl.X509TrustManager;

/** Has the application's trust manager check client certificates, without it seeing the session's scope. */
final class ClientTrustManager extends X509ExtendedTrustManager {

    private final X509TrustManager trust;

    private ClientTrustManager(X509TrustManager trust) {
        this.trust = trust;
    }

    static ClientTrustManager of(List<TrustManager> configured) throws GeneralSecurityException {
        return new ClientTrustManager(choose(configured));
    }

    /** The trust manager that decides: the first of the application's, or else the JVM's. */
    static X509TrustManager choose(List<TrustManager> configured) throws GeneralSecurityException {
        for (TrustManager manager : configured.isEmpty() ? jvmDefaults() : configured) {
            if (manager instanceof X509TrustManager x509) {
                return x509;
            }
        }
        throw new KeyStoreException("None of the trust managers checks X.509 certificates.");
    }

    private static List<TrustManager> jvmDefaults() throws GeneralSecurityException {
        TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        factory.init((KeyStore) null);
        return List.of(factory.getTrustManagers());
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        if (!(trust instanceof X509ExtendedTrustManager extended)) {
            trust.checkClientTrusted(chain, authType);
            return;
        }
        // The handshake under way has its own copy of the parameters, and keeps the scope.
        SSLParameters parameters = engine.getSSLParameters();
        String scope = parameters.getEndpointIdentificationAlgorithm();
        parameters.setEndpointIdentificationAlgorithm("");
        engine.setSSLParameters(parameters);
        try {
            extended.checkClientTrusted(chain, authType, engine);
        } finally {
            parameters.setEndpointIdentificationAlgorithm(scope);
            engine.setSSLParameters(parameters);
        }
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        trust.checkClientTrusted(chain, authType);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        trust.checkClientTrusted(chain, authType);
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return trust.getAcceptedIssuers();
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        checkServerTrusted(chain, authType);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        checkServerTrusted(chain, authType);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        throw new CertificateException("This context is for servers only.");
    }
}
