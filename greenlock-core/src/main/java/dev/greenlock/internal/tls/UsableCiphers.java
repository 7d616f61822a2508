package dev.greenlock.internal.tls;

import java.security.GeneralSecurityException;
import java.util.List;
import java.util.function.Predicate;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManager;

/** What a port's protocols and ciphers leave to speak, once the JDK's policy has had its say. */
public record UsableCiphers(boolean withEcKey, boolean withRsaKey, boolean forHttp2) {

    public static UsableCiphers of(SslEngineFactory.Settings settings) throws GeneralSecurityException {
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(new KeyManager[0], new TrustManager[0], null);
        // A cipher of TLS 1.3 names no kind of key, and HTTP/2 takes them all.
        Predicate<String> any = pattern -> canBegin(
                context,
                settings.protocols(),
                settings.ciphers().stream()
                        .filter(cipher -> cipher.matches("TLS_(AES|CHACHA20)_.*|" + pattern))
                        .toList());
        return new UsableCiphers(
                any.test("..._ECDHE?_ECDSA_.*"),
                any.test("..._((EC)?DHE_)?RSA_.*"),
                any.test("..._(EC)?DHE_.*_(GCM|CCM|POLY1305).*"));
    }

    /** @param keyAlgorithm as {@link java.security.Key#getAlgorithm()} gives it */
    public boolean suit(String keyAlgorithm) {
        return keyAlgorithm.startsWith("RSA") ? withRsaKey : withEcKey;
    }

    private static boolean canBegin(SSLContext context, List<String> protocols, List<String> ciphers) {
        SSLEngine engine = context.createSSLEngine();
        engine.setUseClientMode(false);
        engine.setEnabledProtocols(protocols.toArray(String[]::new));
        engine.setEnabledCipherSuites(ciphers.toArray(String[]::new));
        try {
            engine.beginHandshake();
            return true;
        } catch (SSLException noneInCommon) {
            return false;
        }
    }
}
