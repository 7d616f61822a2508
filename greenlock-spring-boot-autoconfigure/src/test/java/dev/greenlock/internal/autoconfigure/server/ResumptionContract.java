package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CA;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.Servers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** With OpenSSL as the client: the JDK's never offers a session under another name. */
@Tag("handshake")
abstract class ResumptionContract extends ServerContractPart {

    @TempDir
    static Path folder;

    private Path openssl;
    private ServerApp app;

    ResumptionContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeAll
    void start() throws IOException {
        openssl = Servers.require("openssl");
        Files.writeString(folder.resolve("root.pem"), CA.rootPem());
        app = server.start("greenlock.tls.session-timeout=1h");
    }

    @AfterAll
    void stop() {
        if (app != null) {
            app.close();
        }
    }

    @BeforeEach
    void serveTwoNamesWithOneCertificate() {
        CertifiedKey both = CA.issue("a.test", "b.test");
        app.certificates.serve("a.test", both);
        app.certificates.serve("b.test", both);
    }

    static List<String> kinds() {
        return List.of("-tls1_3", "-tls1_2", "-tls1_2 -no_ticket");
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void aSessionResumesUnderItsOwnNameOnly(String kind) throws Exception {
        app.certificates.defaultName = "b.test";
        assertThat(resume(app, kind, "-servername a.test", "-servername a.test"))
                .contains("Reused,", "https /");
        assertThat(resume(app, kind, "-servername a.test", "-servername A.TEST"))
                .contains("Reused,");
        assertThat(resume(app, kind, "-noservername", "-noservername")).contains("Reused,");
        assertFull(resume(app, kind, "-servername a.test", "-servername b.test"));
        assertFull(resume(app, kind, "-servername a.test", "-noservername"));
        assertFull(resume(app, kind, "-noservername", "-servername a.test"));
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void longNamesResumeToo(String kind) throws Exception {
        // Java 17 cannot read back its own ticket for a name of more than 127 characters.
        for (int length : new int[] {90, 127}) {
            String name = "a".repeat(60) + "." + "b".repeat(length - 66) + ".test";
            app.certificates.serve(name);
            assertThat(resume(app, kind, "-servername " + name, "-servername " + name))
                    .contains("Reused,");
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void aSessionEndsWithItsNameItsCertificateOrItsTime(String kind) throws Exception {
        save(app, kind + " -servername a.test");
        app.certificates.deny("a.test");
        assertThat(offer(app, kind + " -servername a.test"))
                .contains("alert number 112")
                .doesNotContain("https /");

        save(app, kind + " -servername b.test");
        app.certificates.serve("b.test");
        assertFull(offer(app, kind + " -servername b.test"));

        save(app, kind + " -servername b.test");
        app.clock.advance(Duration.ofHours(1));
        assertFull(offer(app, kind + " -servername b.test"));
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void challengeSessionsAndRealOnesNeverResumeIntoEachOther(String kind) throws Exception {
        // Even with the same certificate on both sides.
        app.certificates.alpnAnswers.put("a.test", completedFuture(Optional.of(app.certificates.inService("a.test"))));
        String challenge = "-servername a.test -alpn acme-tls/1";
        assertFull(resume(app, kind, challenge, "-servername a.test"));
        assertThat(resume(app, kind, "-servername a.test", challenge))
                .contains("New,", "ALPN protocol: acme-tls/1")
                .doesNotContain("Reused,", "https /");
    }

    @Test
    void aTimeoutOfZeroTurnsResumptionOff() throws Exception {
        try (ServerApp never = server.start("greenlock.tls.session-timeout=0")) {
            never.certificates.serve("a.test");
            for (String kind : kinds()) {
                assertFull(resume(never, kind, "-servername a.test", "-servername a.test"));
            }
        }
    }

    @Test
    void aResumedSessionKeepsItsClientCertificate() throws Exception {
        CertifiedKey client = CA.issue("client.test");
        Files.writeString(folder.resolve("client.pem"), client.privateKeyPem() + client.chainPem());
        try (ServerApp strict = server.start(
                "server.ssl.client-auth=need",
                "server.ssl.trust-certificate=" + folder.resolve("root.pem").toUri())) {
            strict.certificates.serve("a.test");
            for (String kind : kinds()) {
                assertThat(resume(
                                strict,
                                kind,
                                "-servername a.test -cert client.pem -cert_chain client.pem",
                                "-servername a.test"))
                        .contains("Reused,", "https /");
            }
        }
    }

    private static void assertFull(String output) {
        assertThat(output).contains("New,", "https /").doesNotContain("Reused,");
    }

    private String resume(ServerApp target, String kind, String first, String second) throws Exception {
        save(target, kind + " " + first);
        return offer(target, kind + " " + second);
    }

    private void save(ServerApp target, String options) throws Exception {
        Files.deleteIfExists(folder.resolve("session.pem"));
        String output = connect(target, options + " -sess_out session.pem");
        assertThat(folder.resolve("session.pem")).as(output).exists();
    }

    private String offer(ServerApp target, String options) throws Exception {
        return connect(target, options + " -sess_in session.pem");
    }

    private String connect(ServerApp target, String options) throws Exception {
        String arguments = "s_client -ign_eof -CAfile root.pem -verify_return_error -connect 127.0.0.1:"
                + target.https() + " " + options;
        // Jetty wants a Host that the certificate covers.
        String host = options.contains("-servername ") ? options.replaceAll(".*-servername (\\S+).*", "$1") : "a.test";
        // A challenge connection is closed at once, and a request left unread would reset it.
        String request = options.contains("acme-tls") ? "" : HttpReply.request("GET", host, "/", "Connection: close");
        Path output = folder.resolve("output.txt");
        Process process = new ProcessBuilder(
                        Stream.concat(Stream.of(openssl.toString()), Stream.of(arguments.split(" ")))
                                .toList())
                .directory(folder.toFile())
                .redirectInput(Files.writeString(folder.resolve("request.txt"), request)
                        .toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(process.waitFor(60, SECONDS)).isTrue();
            return new String(Files.readAllBytes(output), UTF_8);
        } finally {
            process.destroyForcibly();
        }
    }
}
