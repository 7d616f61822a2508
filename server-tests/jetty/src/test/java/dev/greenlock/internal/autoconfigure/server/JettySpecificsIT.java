package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static dev.greenlock.internal.autoconfigure.server.JettyUnderTest.JETTY;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.params.provider.Arguments.arguments;
import static org.springframework.test.util.ReflectionTestUtils.getField;
import static org.springframework.test.util.ReflectionTestUtils.invokeMethod;

import dev.greenlock.internal.server.jetty.JettyFactory;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Hellos;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TlsClient;
import io.netty.util.ReferenceCounted;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ssl.SslHandshakeListener;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.ProxyConnectionFactory;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.util.ClassUtils;

/** What the {@link ServerContract} does not ask of other servers. */
class JettySpecificsIT {

    private static final Duration TIMEOUT = Duration.ofSeconds(60);
    private static final String CHALLENGE = "/.well-known/acme-challenge/t";
    private static final String HEADER = "PROXY TCP4 192.0.2.7 192.0.2.1 5555 443\r\n";

    @Test
    @Tag("handshake")
    void theCertificateMustCoverTheHostUnlessTheClientSentNoSniOrTheApplicationSaysSo() throws IOException {
        try (ServerApp app = JETTY.start()) {
            app.certificates.serve("a.test");
            app.certificates.defaultName = "a.test";

            assertThat(statusForHost(app, CLIENT, "a.test")).isEqualTo(200);
            assertThat(statusForHost(app, CLIENT, "b.test")).isEqualTo(400);
            assertThat(statusForHost(app, CLIENT.sni(null), "10.0.0.7")).isEqualTo(200);
        }
        try (ServerApp app = customized(server -> secureRequests(server).setSniHostCheck(false))
                .run()) {
            app.certificates.serve("a.test");

            assertThat(statusForHost(app, CLIENT, "b.test")).isEqualTo(200);
        }
        try (ServerApp app = customized(server -> secureRequests(server).setSniRequired(true))
                .run()) {
            app.certificates.serve("a.test");
            app.certificates.defaultName = "a.test";

            assertThat(statusForHost(app, CLIENT, "a.test")).isEqualTo(200);
            assertThat(statusForHost(app, CLIENT.sni(null), "a.test")).isEqualTo(400);
        }
    }

    @Test
    @Tag("handshake")
    void theApplicationsCustomizersFindJettysUsualPartsAndTakeEffect() throws IOException {
        AtomicInteger handshakes = new AtomicInteger();
        Consumer<Server> customizer = server -> {
            assertThat(server.getConnectors()).hasSize(1);
            settings(server).addExcludeProtocols("TLSv1.3");
            secureRequests(server).setStsMaxAge(60);
            main(server).addBean(new SslHandshakeListener() {
                @Override
                public void handshakeSucceeded(Event event) {
                    handshakes.incrementAndGet();
                }
            });
        };
        try (ServerApp app = customized(customizer).run()) {
            app.certificates.serve("a.test");
            try (TlsClient.Connection connection = CLIENT.connect(app.https(), "a.test")) {
                assertThat(connection.protocol()).isEqualTo("TLSv1.2");
                assertThat(connection.get("/").header("Strict-Transport-Security"))
                        .isEqualTo("max-age=60");
            }

            assertThat(handshakes).hasValue(1);
            assertThat(HttpReply.get(app.http(), "a.test", "/").header("Strict-Transport-Security"))
                    .isNull();
        }
    }

    @Test
    void anotherConnectorOfTheApplicationsServesItAndAnswersChallenges() throws IOException {
        int port = FreePorts.next();
        try (ServerApp app = customized(server -> addConnector(server, port)).run()) {
            app.certificates.serve("a.test");
            app.certificates.httpAnswers.put("t", "answer");

            assertThat(HttpReply.get(port, "a.test", "/x").body()).isEqualTo("http /x");
            assertThat(HttpReply.get(port, "a.test", CHALLENGE).body()).isEqualTo("answer");
            assertThat(HttpReply.get(app.http(), "a.test", "/x").status()).isEqualTo(301);
        }
    }

    @Test
    void jettysOwnProxyProtocolStillWorksAheadOfOurs() throws IOException {
        try (ServerApp app = customized(JettySpecificsIT::addProxyFactory).run();
                Socket socket = connect(app.https())) {
            app.certificates.serve("a.test");
            socket.getOutputStream().write(HEADER.getBytes(US_ASCII));

            assertThat(CLIENT.connect(socket, "a.test").get("/remote").body()).isEqualTo("192.0.2.7:5555");
        }
    }

    static Stream<Arguments> mistakes() {
        String calls = "The application calls ";
        String replaces = "The application replaces Jetty's connector for server.port";
        return Stream.of(
                mistake(calls + "setKeyStore on", server -> settings(server).setKeyStore(null)),
                mistake(calls + "setKeyStorePath on", server -> settings(server).setKeyStorePath("pom.xml")),
                mistake(calls + "setSslContext on", server -> settings(server).setSslContext(CLIENT.context())),
                mistake(calls + "setProvider on", server -> settings(server).setProvider("Conscrypt")),
                mistake(calls + "setSniRequired on", server -> settings(server).setSniRequired(true)),
                mistake(
                        calls + "setSslSessionTimeout on",
                        server -> settings(server).setSslSessionTimeout(5)),
                mistake(replaces, server -> server.setConnectors(new Connector[] {new ServerConnector(server)})),
                mistake(replaces, server -> main(server).addConnectionFactory(new SslConnectionFactory())),
                mistake("greenlock.proxy-protocol.trusted is set, but", JettySpecificsIT::addProxyFactory));
    }

    private static Arguments mistake(String problem, Consumer<Server> customizer) {
        return arguments(problem, customizer);
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("mistakes")
    void aCustomizerThatCannotBeHonouredStopsStartUp(String problem, Consumer<Server> customizer) {
        assertThat(ServerApp.startupFailure(() -> customized(customizer)
                                .run("greenlock.proxy-protocol.trusted=10.0.0.0/8")
                                .close())
                        .problem())
                .startsWith(problem);
    }

    @Test
    void aConnectorOfTheApplicationsOnThePlainPortIsNamed() {
        int port = FreePorts.next();

        assertThat(ServerApp.startupFailure(() -> customized(server -> addConnector(server, port))
                                .run("greenlock.http.port=" + port)
                                .close())
                        .problem())
                .isEqualTo("The application adds a connector on port " + port + ", which is greenlock.http.port.");
    }

    @Test
    void http2WithoutItsJarNamesTheDependency() {
        ClassLoader usual =
                ClassUtils.overrideThreadContextClassLoader(new FilteredClassLoader("org.eclipse.jetty.http2"));
        try {
            assertThat(ServerApp.startupFailure(() ->
                                    JETTY.start("server.http2.enabled=true").close())
                            .remedy())
                    .contains("org.eclipse.jetty.http2:jetty-http2-server");
        } finally {
            ClassUtils.overrideThreadContextClassLoader(usual);
        }
    }

    @Test
    void thePlainPortHasTheMainPortsLimitsAndItsServerHeader() throws IOException {
        try (ServerApp app = JETTY.start(
                "server.max-http-request-header-size=1KB",
                "server.jetty.connection-idle-timeout=77s",
                "server.jetty.max-connections=9",
                "server.server-header=mine")) {
            app.certificates.serve("a.test");

            assertThat(HttpReply.get(app.http(), "a.test", "/").header("Server"))
                    .isEqualTo("mine");
            assertThat(HttpReply.get(app.http(), "a.test", "/", "Filler: " + "x".repeat(1100))
                            .status())
                    .isEqualTo(431);
            assertThat(jetty(app).getConnectors()).hasSize(2).allSatisfy(connector -> {
                assertThat(connector.getIdleTimeout()).isEqualTo(77_000);
                assertThat(connector.getBean(NetworkConnectionLimit.class).getMaxNetworkConnectionCount())
                        .isEqualTo(9);
            });
            assertThat(jetty(app).getBeans(NetworkConnectionLimit.class)).hasSize(2);
        }
    }

    @Test
    void theCaIsAnsweredWhileTheApplicationHoldsEveryWorker() throws Exception {
        ExecutorService visitors = Executors.newCachedThreadPool();
        try (ServerApp app = JETTY.app(ParkingContract.Slow.class)
                .with(JETTY.fewestThreads())
                .run()) {
            app.certificates.serve("a.test");
            app.certificates.httpAnswers.put("t", "answer");
            ParkingContract.Slow slow = app.context.getBean(ParkingContract.Slow.class);
            try {
                for (int i = 0; i < 8; i++) {
                    visitors.submit(() -> CLIENT.get(app.https(), "a.test", "/slow"));
                }
                QueuedThreadPool workers = (QueuedThreadPool) jetty(app).getThreadPool();
                await().atMost(TIMEOUT).until(() -> slow.entered.isDone() && workers.getQueueSize() > 0);

                assertThat(HttpReply.get(app.http(), "a.test", CHALLENGE).body())
                        .isEqualTo("answer");
            } finally {
                slow.mayFinish.complete(true);
            }
        } finally {
            visitors.shutdownNow();
        }
    }

    @Test
    void theIdleTimeoutEndsNeitherAParkedHandshakeNorAParkedRequest() throws Exception {
        try (ServerApp app = JETTY.start("greenlock.on-demand.wait=5m", "greenlock.on-demand.approver-timeout=5m");
                Socket request = connect(app.http())) {
            CompletableFuture<Boolean> approver = new CompletableFuture<>();
            app.certificates.approvals.put("slow.test", approver);
            app.certificates.order("a.test");
            Future<HttpReply> visit = visit(app, "/parked");
            request.getOutputStream()
                    .write(HttpReply.request("GET", "slow.test", "/").getBytes(US_ASCII));
            await().atMost(TIMEOUT).until(() -> app.parked() == 1 && approver.getNumberOfDependents() > 0);
            // Both hold a moment before the adapter has finished parking.
            await().atMost(TIMEOUT)
                    .until(() -> Thread.getAllStackTraces().values().stream()
                            .flatMap(Stream::of)
                            .noneMatch(
                                    frame -> frame.getClassName().startsWith("dev.greenlock.internal.server.jetty.")));

            for (Connector connector : jetty(app).getConnectors()) {
                EndPoint waiting = connector.getConnectedEndPoints().iterator().next();
                invokeMethod(waiting, "onIdleExpired", new TimeoutException());
            }
            approver.complete(true);
            app.certificates.serve("a.test");

            assertThat(visit.get(60, SECONDS).body()).isEqualTo("https /parked");
            assertThat(HttpReply.exchange(request, "").status()).isEqualTo(301);
        }
    }

    @Test
    void aRedirectIsInTheAccessLog(@TempDir Path logs) throws IOException {
        Path file = logs.resolve("access.log");
        try (ServerApp app = JETTY.start(
                "server.jetty.accesslog.enabled=true",
                "server.jetty.accesslog.custom-format=%U %s",
                "server.jetty.accesslog.filename=" + file)) {
            app.certificates.serve("a.test");
            HttpReply.get(app.http(), "a.test", "/moved");

            await().atMost(TIMEOUT).untilAsserted(() -> assertThat(file).hasContent("/moved 301"));
        }
    }

    /** Every native engine has a count on its context. */
    @Test
    void connectionsLeaveNoNativeEngineHoweverTheyEnd() throws IOException {
        try (ServerApp app = JETTY.start("greenlock.tls.engine=boringssl")) {
            app.certificates.serve("a.test");
            Object engines = invokeMethod(
                    (Object) invokeMethod(main(jetty(app)).getDefaultConnectionFactory(), "context"), "engines");
            ReferenceCounted context = (ReferenceCounted) getField(engines, "context");
            for (int i = 0; i < 15; i++) {
                assertThat(CLIENT.get(app.https(), "a.test", "/").status()).isEqualTo(200);
                TlsClient unfit = CLIENT.protocols("TLSv1.2").ciphers("TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256");
                assertThatThrownBy(() -> unfit.connect(app.https(), "a.test"))
                        .hasMessageContaining("handshake_failure");
                try (Socket leaving = connect(app.https())) {
                    leaving.setSoLinger(i % 2 == 0, 0);
                    leaving.getOutputStream().write(Hellos.records(Hellos.message("a.test", List.of()), () -> 16_384));
                    assertThat(leaving.getInputStream().read()).isEqualTo(22);
                }
            }
            await().atMost(TIMEOUT).until(context::refCnt, count -> count == 1);

            try (TlsClient.Connection open = CLIENT.connect(app.https(), "a.test")) {
                assertThat(open.get("/").status()).isEqualTo(200);
                assertThat(context.refCnt()).isEqualTo(2);
                app.close();
                await().atMost(TIMEOUT).until(context::refCnt, count -> count == 0);
            }
        }
    }

    @Test
    @Tag("handshake")
    @EnabledForJreRange(min = JRE.JAVA_21)
    void withVirtualThreadsBothPortsUseThemAndParkingWorks() throws Exception {
        try (ServerApp app = JETTY.start("spring.threads.virtual.enabled=true", "greenlock.http.redirect=false")) {
            app.certificates.order("a.test");
            Future<HttpReply> visit = visit(app, "/thread");
            await().atMost(TIMEOUT).until(() -> app.parked() == 1);
            app.certificates.serve("a.test");

            assertThat(visit.get(60, SECONDS).body()).startsWith("VirtualThread");
            assertThat(HttpReply.get(app.http(), "a.test", "/thread").body()).startsWith("VirtualThread");
        }
    }

    /** Adds a JettyServerCustomizer as an application would, but by way of our adapter, which knows Boot's package. */
    record Customizing(JettyFactory.Adapter adapter, Consumer<Server> action)
            implements WebServerFactoryCustomizer<WebServerFactory>, Ordered {

        @Override
        public void customize(WebServerFactory factory) {
            adapter.adapt(factory).surroundCustomizers(server -> {}, action);
        }

        /** After Boot's, and before ours, as an application's bean is. */
        @Override
        public int getOrder() {
            return 10;
        }
    }

    private static ServerApp customized(Consumer<Server> action) {
        ServerApp app = JETTY.app();
        app.application.addInitializers((GenericApplicationContext beans) -> beans.registerBean(
                Customizing.class, () -> new Customizing(beans.getBean(JettyFactory.Adapter.class), action)));
        return app;
    }

    private static void addConnector(Server server, int port) {
        ServerConnector connector = new ServerConnector(server);
        connector.setHost("127.0.0.1");
        connector.setPort(port);
        server.addConnector(connector);
    }

    private static void addProxyFactory(Server server) {
        main(server).addFirstConnectionFactory(new ProxyConnectionFactory());
    }

    private static ServerConnector main(Server server) {
        return (ServerConnector) server.getConnectors()[0];
    }

    private static SslContextFactory.Server settings(Server server) {
        return main(server).getConnectionFactory(SslConnectionFactory.class).getSslContextFactory();
    }

    private static SecureRequestCustomizer secureRequests(Server server) {
        return main(server)
                .getConnectionFactory(HttpConnectionFactory.class)
                .getHttpConfiguration()
                .getCustomizer(SecureRequestCustomizer.class);
    }

    /** By name, because the web server's class differs between the Boots. */
    private static Server jetty(ServerApp app) {
        Object server = invokeMethod(app.context, "getWebServer");
        return invokeMethod(server, "getServer");
    }

    private static int statusForHost(ServerApp app, TlsClient client, String host) throws IOException {
        try (TlsClient.Connection connection = client.connect(app.https(), "a.test")) {
            return HttpReply.exchange(connection.socket(), HttpReply.request("GET", host, "/"))
                    .status();
        }
    }

    private static Future<HttpReply> visit(ServerApp app, String path) {
        ExecutorService visitor = Executors.newSingleThreadExecutor();
        Future<HttpReply> visit = visitor.submit(() -> CLIENT.get(app.https(), "a.test", path));
        visitor.shutdown();
        return visit;
    }

    private static Socket connect(int port) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(60_000);
        return socket;
    }
}
