package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CA;
import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static dev.greenlock.internal.autoconfigure.server.TomcatUnderTest.TOMCAT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.springframework.test.util.ReflectionTestUtils.getField;
import static org.springframework.test.util.ReflectionTestUtils.invokeMethod;

import dev.greenlock.KeyType;
import dev.greenlock.internal.server.TlsContext;
import dev.greenlock.testing.Hellos;
import dev.greenlock.testing.TlsClient;
import io.netty.util.ReferenceCounted;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.security.Provider;
import java.security.Security;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import org.apache.catalina.startup.Tomcat;
import org.apache.tomcat.util.net.AbstractEndpoint;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What is particular to this engine. The build also runs the whole handshake suite on it. */
class TomcatBoringSslIT {

    private static final String ENGINE = "greenlock.tls.engine=boringssl";
    private static final String ALL_TLS_13 =
            "TLS_AES_128_GCM_SHA256,TLS_AES_256_GCM_SHA384,TLS_CHACHA20_POLY1305_SHA256";

    /** Every native engine has a count on its context, and owns the native copy of its pair. */
    @Test
    void connectionsToManyCertificatesLeaveNoNativeEngineHoweverTheyEnd() throws IOException {
        Provider[] providers = Security.getProviders();
        ReferenceCounted context;
        try (ServerApp app = TOMCAT.start(ENGINE)) {
            context = nativeContext(app);
            for (int i = 0; i < 150; i++) {
                String name = "n" + i + ".test";
                app.certificates.serve(name);
                TlsClient client = CLIENT.protocols(i % 2 == 0 ? "TLSv1.3" : "TLSv1.2");
                if (i % 5 == 0) {
                    assertThat(client.get(app.https(), name, "/").status()).isEqualTo(200);
                } else if (i % 5 == 1) {
                    TlsClient unfit = client.protocols("TLSv1.2").ciphers("TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256");
                    assertThatThrownBy(() -> unfit.connect(app.https(), name))
                            .hasMessageContaining("handshake_failure");
                } else {
                    try (Socket leaving = connect(app)) {
                        leaving.setSoLinger(i % 5 == 2, 0);
                        leaving.getOutputStream().write(Hellos.records(Hellos.message(name, List.of()), () -> 16_384));
                        assertThat(leaving.getInputStream().read()).isEqualTo(22);
                    }
                }
            }
            awaitCount(context, 1);
            try (TlsClient.Connection open = CLIENT.connect(app.https(), "n0.test")) {
                assertThat(open.get("/").status()).isEqualTo(200);
                assertThat(context.refCnt()).isEqualTo(2);
                app.close();
                awaitCount(context, 0);
            }
        }
        assertThat(Security.getProviders()).isEqualTo(providers);
    }

    @Test
    void aReloadFreesTheOldContextWithItsLastConnection() throws IOException {
        try (ServerApp app = TOMCAT.start(ENGINE)) {
            app.certificates.serve("a.test");
            ReferenceCounted old = nativeContext(app);
            try (TlsClient.Connection open = CLIENT.connect(app.https(), "a.test")) {
                endpoint(app).reloadSslHostConfigs();
                assertThat(open.get("/old").body()).isEqualTo("https /old");
                assertThat(old.refCnt()).isEqualTo(1);
            }
            awaitCount(old, 0);
            assertThat(CLIENT.get(app.https(), "a.test", "/new").body()).isEqualTo("https /new");
        }
    }

    @Test
    void tls11IsRefusedThoughTomcatListsIt() throws IOException {
        try (ServerApp app = TOMCAT.start(ENGINE, "server.ssl.enabled-protocols=TLSv1.1,TLSv1.2");
                Socket socket = connect(app)) {
            app.certificates.serve("a.test");
            app.certificates.defaultName = "a.test";
            // Version 3.2, a random of zeros, no session, ECDHE_ECDSA_WITH_AES_128_CBC_SHA, and the P-256 group.
            String hello = "01000033" + "0302" + "00".repeat(32) + "00" + "0002c009" + "0100" + "0008000a000400020017";
            socket.getOutputStream().write(Hellos.records(HexFormat.of().parseHex(hello), () -> 16_384));
            byte[] alert = socket.getInputStream().readNBytes(7);
            assertThat(alert).startsWith(21).endsWith(2, 70);
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {ALL_TLS_13, ALL_TLS_13 + ",TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256"})
    void tls13ServesEveryKeyTypeWhateverTheOlderCiphers(String ciphers) throws IOException {
        try (ServerApp app = TOMCAT.start(ENGINE, "server.ssl.ciphers=" + ciphers)) {
            for (KeyType type : List.of(KeyType.EC_P256, KeyType.RSA_2048)) {
                app.certificates.serve("a.test", CA.issue(type, "a.test"));
                assertThat(CLIENT.protocols("TLSv1.3")
                                .get(app.https(), "a.test", "/")
                                .status())
                        .isEqualTo(200);
            }
            TlsClient unlisted = CLIENT.protocols("TLSv1.2").ciphers("TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384");
            assertThatThrownBy(() -> unlisted.connect(app.https(), "a.test"))
                    .hasMessageFindingMatch("protocol_version|handshake_failure");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            server.ssl.ciphers=TLS_AES_256_GCM_SHA384 | only some of the TLS 1.3 ciphers
            server.ssl.enabled-protocols=TLSv1.1 | nothing to speak
            """)
    void aSettingThatBoringSslWouldNotHonourStopsStartUp(String property, String reason) {
        assertThat(ServerApp.startupFailure(() -> TOMCAT.start(ENGINE, property).close()))
                .hasMessageContainingAll(reason, "greenlock.tls.engine=jsse");
    }

    private static Socket connect(ServerApp app) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), app.https());
        socket.setSoTimeout(60_000);
        return socket;
    }

    private static void awaitCount(ReferenceCounted context, int count) {
        await().atMost(Duration.ofSeconds(60)).until(context::refCnt, now -> now == count);
    }

    private static ReferenceCounted nativeContext(ServerApp app) {
        TlsContext tls = invokeMethod(endpoint(app), "tls");
        return (ReferenceCounted) getField(tls.engines(), "context");
    }

    /** By reflection, since the web server's class differs between the Boots. */
    private static AbstractEndpoint<?, ?> endpoint(ServerApp app) {
        Object server = invokeMethod(app.context, "getWebServer");
        Tomcat tomcat = invokeMethod(server, "getTomcat");
        return invokeMethod(tomcat.getConnector().getProtocolHandler(), "endpoint");
    }
}
