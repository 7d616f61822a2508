package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.greenlock.testing.HttpReply;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringBootVersion;

abstract class PlainPortContract extends ServerContractPart {

    private static final String CHALLENGE = "/.well-known/acme-challenge/";

    private ServerApp app;

    PlainPortContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeAll
    void start() {
        app = server.app(server.denyAll()).with(server.basePaths()).run(ServerApp.ALSO + "=SecurityFilter");
        app.certificates.serve("a.test");
        app.certificates.serve("::1");
        app.certificates.httpAnswers.put("to-ken_1", "to-ken_1.thumb");
    }

    @AfterAll
    void stop() {
        app.close();
    }

    @Test
    void challengesPassSecurityFiltersAndPathsOnBothPorts() throws IOException {
        assertThat(CLIENT.get(app.https(), "a.test", "/app/mvc/page").status()).isEqualTo(403);
        assertThat(HttpReply.get(app.http(), "unknown.test", CHALLENGE + "to-ken_1")
                        .body())
                .isEqualTo("to-ken_1.thumb");
        assertThat(CLIENT.get(app.https(), "a.test", CHALLENGE + "to-ken_1").body())
                .isEqualTo("to-ken_1.thumb");
        assertThat(send("HEAD", "a.test", CHALLENGE + "to-ken_1").header("Content-Length"))
                .isEqualTo("14");
        assertThat(send("POST", "a.test", CHALLENGE + "to-ken_1").status()).isEqualTo(405);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "../x", "a/b", "a.b", "a;b"})
    void whatIsNoTokenIsNotLookedUp(String token) throws IOException {
        app.certificates.httpAnswers.put(token, "found");
        assertThat(send("GET", "a.test", CHALLENGE + token).status()).isEqualTo(404);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/", "/app", "/app/mvc/x?y=1&y=%202+3", "/a/../b/./c;p=1", "/%C3%A9?%0a", "/a?", "/a?b?c"})
    void theRedirectKeepsPathAndQueryExactly(String target) throws IOException {
        HttpReply reply = send("GET", "a.test", target);
        assertThat(reply.status()).isEqualTo(301);
        assertThat(reply.header("Location")).isEqualTo("https://a.test" + target);
    }

    @Test
    void anAmbiguousPathIsTreatedLikeAnyOtherUnlessTheServerRefusesIt() throws IOException {
        boolean refused = server.refusesAmbiguousPaths();
        for (String target : List.of("//other.test/x", "/%C3%A9%0d%0aX:%20y?%0a")) {
            HttpReply reply = send("GET", "a.test", target);
            assertThat(reply.status()).isEqualTo(refused ? 400 : 301);
            assertThat(reply.header("Location")).isEqualTo(refused ? null : "https://a.test" + target);
        }
        app.certificates.httpAnswers.put("a%0d%0a", "found");
        assertThat(send("GET", "a.test", CHALLENGE + "a%0d%0a").status()).isEqualTo(refused ? 400 : 404);
    }

    @ParameterizedTest
    @CsvSource({"HEAD,301", "POST,308", "PUT,308", "DELETE,308"})
    void otherMethodsAreKept(String method, int status) throws IOException {
        assertThat(send(method, "a.test", "/x").status()).isEqualTo(status);
    }

    @ParameterizedTest
    @CsvSource({
        "A.Test,a.test",
        "a.test.,a.test",
        "a.test:80,a.test:PORT",
        "A.TEST.:8080,a.test:PORT",
        "[0:0::1],[::1]",
        "[::1]:81,[::1]:PORT"
    })
    void theHostIsCleanedAndItsPortDecidesTheTargets(String host, String expected) throws IOException {
        assertThat(send("GET", host, "/").header("Location"))
                .isEqualTo("https://" + expected.replace("PORT", "" + app.https()) + "/");
    }

    @ParameterizedTest
    @CsvSource({
        "other.test,404",
        "a.test.other.test,404",
        "a.test@other.test,400",
        "other.test/a.test,400",
        "a_b.test,400",
        "*.a.test,400",
        "'',400"
    })
    void aHostThatIsNotOursIsNotRedirected(String host, int status) throws IOException {
        for (String target : List.of("/", "/app")) {
            HttpReply reply = send("GET", host, target);
            assertThat(reply.status()).isEqualTo(status);
            assertThat(reply.header("Location")).isNull();
        }
    }

    @Test
    void aRequestWithoutAHostOrWithABadPathIsRefused() throws IOException {
        assertThat(HttpReply.send(app.http(), "GET / HTTP/1.0\r\n\r\n").status())
                .isEqualTo(400);
        assertThat(send("GET", "a.test", "/app/%zz").status()).isEqualTo(400);
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "https", "HTTPS"})
    void theSchemeOfAnAbsoluteTargetIsNoProofOfTls(String scheme) throws IOException {
        HttpReply reply = send("GET", "a.test", scheme + "://a.test/app/mvc/x?y=1");
        assertThat(reply.status()).isEqualTo(301);
        assertThat(reply.header("Location")).isEqualTo("https://a.test/app/mvc/x?y=1");
    }

    @Test
    void forwardedHeadersCountForNothingUnlessTheApplicationTrustsThem() throws IOException {
        HttpReply reply =
                HttpReply.get(app.http(), "a.test", "/", "X-Forwarded-Proto: https", "X-Forwarded-Host: other.test");
        assertThat(reply.header("Location")).isEqualTo("https://a.test/");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "server.forward-headers-strategy=native",
                "server.forward-headers-strategy=framework",
                "server.request.header.forwarded.strategy=framework"
            })
    void behindAProxyThatSaysHttpsThereIsNoLoop(String strategy) throws IOException {
        assumeFalse(strategy.startsWith("server.request")
                && SpringBootVersion.getVersion().startsWith("3."));
        try (ServerApp proxied = server.start(strategy)) {
            proxied.certificates.serve("a.test");
            int port = proxied.http();
            assertThat(HttpReply.get(port, "a.test", "/x", "X-Forwarded-Proto: https")
                            .body())
                    .isEqualTo("https /x");
            assertThat(HttpReply.get(port, "backend:8080", "/x", "X-Forwarded-Proto: http", "X-Forwarded-Host: a.test")
                            .header("Location"))
                    .isEqualTo("https://a.test/x");
            assertThat(HttpReply.get(port, "a.test", "/x", "X-Forwarded-Proto: http", "X-Forwarded-Host: other.test")
                            .status())
                    .isEqualTo(404);
            assertThat(HttpReply.get(port, "a.test", "/x", "Forwarded: for=192.0.2.1;proto=https, proto=http")
                            .status())
                    .isEqualTo(strategy.endsWith("native") && !server.nativelyReadsForwarded() ? 301 : 200);
        }
    }

    @Test
    void theRedirectPortOverridesAndAnApproverThatHangsGetsA503() throws IOException {
        try (ServerApp mapped =
                server.start("greenlock.http.redirect-port=8443", "greenlock.on-demand.approver-timeout=100ms")) {
            mapped.certificates.serve("a.test");
            mapped.certificates.approvals.put("slow.test", new CompletableFuture<>());
            assertThat(HttpReply.get(mapped.http(), "a.test", "/").header("Location"))
                    .isEqualTo("https://a.test:8443/");
            assertThat(HttpReply.get(mapped.http(), "slow.test", "/").status()).isEqualTo(503);
        }
    }

    @Test
    void withoutTheRedirectRequestsReachTheApplication() throws IOException {
        try (ServerApp open = server.start("greenlock.http.redirect=false", "server.server-header=mine")) {
            open.certificates.httpAnswers.put("t", "answer");
            HttpReply reply = HttpReply.get(open.http(), "any.test", "/x");
            assertThat(reply.body()).isEqualTo("http /x");
            // Boot applies this setting on some servers only.
            open.certificates.serve("a.test");
            assertThat(reply.header("Server"))
                    .isEqualTo(CLIENT.get(open.https(), "a.test", "/x").header("Server"));
            assertThat(HttpReply.get(open.http(), "any.test", CHALLENGE + "t").body())
                    .isEqualTo("answer");
        }
    }

    private HttpReply send(String method, String host, String target) throws IOException {
        return HttpReply.send(app.http(), HttpReply.request(method, host, target));
    }

    @Test
    void thePathsThatAreListedReachTheApplicationForAnyHostAndNoOtherDoes() throws IOException {
        try (ServerApp open = server.app().run("greenlock.http.pass-through=/healthz,/actuator/health/**")) {
            for (String path : List.of("/healthz", "/actuator/health", "/actuator/health/readiness")) {
                assertThat(HttpReply.get(open.http(), "10.0.0.7", path).body()).isEqualTo("http " + path);
            }
            for (String path : List.of(
                    "/",
                    "/healthz/x",
                    "/actuator/healthy",
                    "/actuator/health/../env",
                    "/actuator/health/%2e%2e/env",
                    "/actuator/health/..;/env",
                    "/actuator/health/x;a",
                    "x/admin#://y/healthz",
                    "x/admin://y/healthz",
                    "http://10.0.0.7#/healthz")) {
                assertThat(HttpReply.get(open.http(), "10.0.0.7", path).status())
                        .as(path)
                        .isIn(400, 404);
            }
            assertThat(open.requests()).hasSize(3);
        }
    }
}
