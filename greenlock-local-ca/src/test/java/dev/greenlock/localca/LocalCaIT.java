package dev.greenlock.localca;

import static dev.greenlock.localca.AcmeTestClient.assertRefused;
import static dev.greenlock.localca.AcmeTestClient.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.shredzone.acme4j.Certificate;

class LocalCaIT {

    @TempDir
    Path folder;

    @AutoClose
    final ValidationTarget site = new ValidationTarget();

    LocalCaIT() throws IOException {}

    @Test
    void restartKeepsRootUrlAccountsAndCertificates() throws Exception {
        LocalCa first = start();
        AcmeTestClient before = AcmeTestClient.register(first, site);
        X509Certificate old = before.issue("a.test").getCertificate();
        X509Certificate current =
                before.issue(before.order("a.test").replaces(old)).getCertificate();
        first.close();

        try (LocalCa second = start()) {
            AcmeTestClient after = before.at(second);
            assertThat(second.root()).isEqualTo(first.root());
            assertThat(second.directory()).isEqualTo(first.directory());
            assertRefused(
                    "alreadyReplaced", () -> after.order("a.test").replaces(old).create());
            after.issue(after.order("a.test").replaces(current));
            Certificate.revoke(after.login(), current, null);
            assertThat(second.revocations()).containsOnlyKeys(current);
            second.faults().forgetAccounts();
        }
        try (LocalCa third = start()) {
            assertThat(third.accounts()).isEmpty();
        }
    }

    @Test
    void secondCaOnAFolderTakesAnotherPortAndLeavesTheRememberedOne() {
        URI remembered;
        try (LocalCa first = start();
                LocalCa second = start()) {
            remembered = first.directory();
            assertThat(second.directory()).isNotEqualTo(remembered);
            assertThat(second.root()).isEqualTo(first.root());
        }
        try (LocalCa third = start()) {
            assertThat(third.directory()).isEqualTo(remembered);
        }
    }

    @Test
    void casStartedAtOnceOnAnEmptyFolderAgreeOnOneRoot() {
        List<CompletableFuture<LocalCa>> starting = Stream.generate(
                        () -> CompletableFuture.supplyAsync(this::start, task -> new Thread(task).start()))
                .limit(4)
                .toList();
        List<LocalCa> cas = starting.stream().map(CompletableFuture::join).toList();
        cas.forEach(LocalCa::close);

        assertThat(cas).extracting(LocalCa::root).containsOnly(cas.get(0).root());
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void stateIsOwnerOnly() throws Exception {
        try (LocalCa ca = start()) {
            AcmeTestClient.register(ca, site).issue("a.test");
        }
        try (Stream<Path> files = Files.walk(state())) {
            assertThat(files)
                    .contains(state().resolve("issuer.json"))
                    .allSatisfy(file -> assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                            .endsWith("------"));
        }
    }

    @Test
    void damagedFilesAreSetAsideAndANewRootTakesOver() throws Exception {
        LocalCa first = start();
        AcmeTestClient.register(first, site);
        first.rootFile();
        first.close();
        try (Stream<Path> accounts = Files.list(state().resolve("accounts"))) {
            Files.writeString(accounts.findFirst().orElseThrow(), "{");
        }
        Files.writeString(state().resolve("issuer.json"), "{}");

        try (LocalCa second = start()) {
            assertThat(second.accounts()).isEmpty();
            assertThat(Encoding.certificate(Files.readAllBytes(second.rootFile())))
                    .isEqualTo(second.root())
                    .isNotEqualTo(first.root());
            assertThat(state()).isDirectoryContaining("glob:**/issuer.json.damaged-*");
        }
    }

    @Test
    void expiredCertificatesAreDeletedOnStart() throws Exception {
        try (LocalCa ca = start()) {
            AcmeTestClient client = AcmeTestClient.register(ca, site);
            client.issue("a.test");
            client.issue(client.order("b.test").profile("shortlived"));
        }
        LocalCa later = site.ca()
                .stateDirectory(state())
                .clock(Clock.offset(Clock.systemUTC(), Duration.ofDays(30)))
                .start();
        try (later) {
            soon().until(() -> state().resolve("certificates").toFile().list().length == 1);
        }
    }

    @Test
    void apiIsTrustedAsLocalhostByItsOwnContextOnly() throws Exception {
        try (LocalCa ca = LocalCa.builder().start();
                LocalCa other = LocalCa.builder().start()) {
            try (Socket plain =
                            new Socket(ValidationTarget.LOOPBACK, ca.directory().getPort());
                    SSLSocket socket = (SSLSocket) ca.sslContext()
                            .getSocketFactory()
                            .createSocket(plain, "localhost", plain.getPort(), true)) {
                SSLParameters parameters = socket.getSSLParameters();
                parameters.setEndpointIdentificationAlgorithm("HTTPS");
                socket.setSSLParameters(parameters);
                socket.startHandshake();
            }
            HttpRequest request = HttpRequest.newBuilder(ca.directory()).build();
            assertThatThrownBy(() -> AcmeTestClient.http(other).send(request, HttpResponse.BodyHandlers.discarding()))
                    .isInstanceOf(SSLHandshakeException.class);
        }
    }

    @Test
    void closeEndsHungRequestsAndValidationsAndLeavesNoThreadPortOrFile() throws Exception {
        try (ServerSocket silent = new ServerSocket(0, 1, ValidationTarget.LOOPBACK)) {
            LocalCa ca = site.ca().httpPort(silent.getLocalPort()).start();
            Path rootFile = ca.rootFile();
            AcmeTestClient client = AcmeTestClient.register(ca, site);
            ca.faults().holdValidation("held.test", null);
            AcmeTestClient.challenge(client.authorization("held.test"), "http-01")
                    .trigger();
            AcmeTestClient.challenge(client.authorization("a.test"), "http-01").trigger();
            ca.faults().hang();
            var hung = AcmeTestClient.http(ca)
                    .sendAsync(HttpRequest.newBuilder(ca.terms()).build(), HttpResponse.BodyHandlers.discarding());
            soon().until(() -> WithCa.last(ca.requests()).kind() == RequestKind.TERMS);
            assertThat(caThreads()).isNotEmpty();

            ca.close();

            assertThat(caThreads()).isEmpty();
            assertThat(rootFile).doesNotExist();
            soon().until(hung::isCompletedExceptionally);
            try (LocalCa next = LocalCa.builder().port(ca.directory().getPort()).start()) {
                assertThat(next.directory()).isEqualTo(ca.directory());
            }
        }
    }

    @Test
    void settingThatCannotWorkNamesItsRemedy() throws IOException {
        Path file = Files.createFile(folder.resolve("file"));

        assertThatThrownBy(() -> LocalCa.builder().port(site.httpPort()).start())
                .hasMessageContaining("Choose another port");
        assertThatThrownBy(() -> LocalCa.builder().stateDirectory(file).start())
                .hasMessageContaining("Choose a folder");
        assertThatThrownBy(() -> LocalCa.builder().lifetime(Duration.ZERO)).hasMessageContaining("Give 1 second to");
        assertThatThrownBy(() -> LocalCa.builder().externalAccount("id", "s3cret!"))
                .hasMessageContaining("base64url")
                .hasMessageNotContaining("s3cret");
    }

    private LocalCa start() {
        return site.ca().stateDirectory(state()).start();
    }

    private Path state() {
        return folder.resolve("state");
    }

    private static List<String> caThreads() {
        return Thread.getAllStackTraces().keySet().stream()
                .map(Thread::getName)
                .filter(name -> name.startsWith("greenlock-local-ca"))
                .toList();
    }
}
