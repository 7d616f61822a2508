package dev.greenlock.internal.tls;

import dev.greenlock.internal.name.Printable;
import io.netty.handler.ssl.ApplicationProtocolConfig;
import io.netty.handler.ssl.ApplicationProtocolConfig.Protocol;
import io.netty.handler.ssl.ApplicationProtocolConfig.SelectedListenerFailureBehavior;
import io.netty.handler.ssl.ApplicationProtocolConfig.SelectorFailureBehavior;
import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.OpenSslContextOption;
import io.netty.handler.ssl.OpenSslSessionTicketKey;
import io.netty.handler.ssl.ReferenceCountedOpenSslServerContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLException;

/** Turns a port's settings into a BoringSSL context, or refuses those that it would not honour. */
final class BoringSslContexts {

    private static final String TLS_12 = "TLSv1.2";
    private static final String TLS_13 = "TLSv1.3";

    /** BoringSSL has no way to turn one of these off. */
    private static final List<String> TLS_13_CIPHERS =
            List.of("TLS_AES_128_GCM_SHA256", "TLS_AES_256_GCM_SHA384", "TLS_CHACHA20_POLY1305_SHA256");

    /** Netty's own list has the first only in its recent releases. */
    private static final List<String> GROUPS =
            List.of("X25519MLKEM768", "x25519", "secp256r1", "secp384r1", "secp521r1");

    private BoringSslContexts() {}

    /** The caller has to release the result. */
    static ReferenceCountedOpenSslServerContext create(SslEngineFactory.Settings settings, KeyManager keys)
            throws GeneralSecurityException {
        requireLibrary();
        List<String> tls12Ciphers = settings.ciphers().stream()
                .filter(cipher -> !TLS_13_CIPHERS.contains(cipher))
                .filter(OpenSsl.availableJavaCipherSuites()::contains)
                .toList();
        List<String> ciphers = new ArrayList<>(tls12Ciphers);
        ciphers.addAll(TLS_13_CIPHERS);
        SslContextBuilder builder = SslContextBuilder.forServer(keys)
                // The other OpenSSL provider leaves each engine's native memory to a finalizer.
                .sslProvider(SslProvider.OPENSSL_REFCNT)
                .option(OpenSslContextOption.USE_TASKS, false)
                .protocols(protocols(settings, !tls12Ciphers.isEmpty()))
                // Netty looks for a key by the TLS 1.2 ciphers, so it needs some even where they are never used.
                .ciphers(tls12Ciphers.isEmpty() ? null : ciphers)
                .trustManager(ClientTrustManager.choose(settings.trust()))
                .sessionTimeout(Math.max(1, settings.sessionTimeout().toSeconds()))
                .sessionCacheSize(Math.max(0, settings.sessionCacheSize()));
        if (System.getProperty("jdk.tls.namedGroups") == null) {
            builder.option(OpenSslContextOption.GROUPS, GROUPS.toArray(String[]::new));
        }
        if (!settings.applicationProtocols().isEmpty()) {
            builder.applicationProtocolConfig(new ApplicationProtocolConfig(
                    Protocol.ALPN,
                    SelectorFailureBehavior.NO_ADVERTISE,
                    SelectedListenerFailureBehavior.ACCEPT,
                    settings.applicationProtocols()));
        }
        try {
            var context = (ReferenceCountedOpenSslServerContext) builder.build();
            // Turns tickets on, under keys of BoringSSL's own until it is given ours.
            context.sessionContext().setTicketKeys(new OpenSslSessionTicketKey[0]);
            return context;
        } catch (SSLException e) {
            throw new GeneralSecurityException(e);
        }
    }

    /** The first encrypts, and all decrypt. */
    static void setTicketKeys(ReferenceCountedOpenSslServerContext context, List<TicketKey> keys) {
        HexFormat hex = HexFormat.of();
        int half = 2 * TicketKey.BYTES;
        context.sessionContext()
                .setTicketKeys(keys.stream()
                        .map(key -> new OpenSslSessionTicketKey(
                                hex.parseHex(key.name()),
                                hex.parseHex(key.secret().substring(0, half)),
                                hex.parseHex(key.secret().substring(half))))
                        .toArray(OpenSslSessionTicketKey[]::new));
    }

    private static void requireLibrary() {
        String remedy = "Add dev.greenlock:greenlock-spring-boot-starter-boringssl, which has"
                + " io.netty:netty-tcnative-boringssl-static for Linux, macOS and Windows, and no other netty-tcnative library";
        if (!OpenSsl.isAvailable()) {
            throw TlsEngine.unusable(
                    "its native library could not be loaded on " + System.getProperty("os.name") + " "
                            + System.getProperty("os.arch") + ": " + Printable.cause(OpenSsl.unavailabilityCause()),
                    remedy + ". Check that java.io.tmpdir is writable and not mounted noexec",
                    OpenSsl.unavailabilityCause());
        }
        if (!OpenSsl.versionString().contains("BoringSSL")) {
            throw TlsEngine.unusable("Netty has loaded " + OpenSsl.versionString() + ".", remedy, null);
        }
    }

    /** Tomcat's default list has TLS 1.0 and 1.1, and counts on the JDK's policy to drop them. BoringSSL would not. */
    private static List<String> protocols(SslEngineFactory.Settings settings, boolean hasTls12Cipher) {
        List<String> protocols = new ArrayList<>();
        if (settings.protocols().contains(TLS_12) && hasTls12Cipher) {
            protocols.add(TLS_12);
        }
        if (settings.protocols().contains(TLS_13) && !Collections.disjoint(settings.ciphers(), TLS_13_CIPHERS)) {
            if (!settings.ciphers().containsAll(TLS_13_CIPHERS)) {
                throw TlsEngine.unusable(
                        "server.ssl.ciphers has only some of the TLS 1.3 ciphers, and BoringSSL cannot turn one off.",
                        "List all of " + String.join(", ", TLS_13_CIPHERS),
                        null);
            }
            protocols.add(TLS_13);
        }
        if (protocols.isEmpty()) {
            throw TlsEngine.unusable(
                    "server.ssl.enabled-protocols and ciphers leave it nothing to speak.",
                    "Enable TLSv1.3, or TLSv1.2 with an ECDHE cipher that uses GCM",
                    null);
        }
        return protocols;
    }
}
