package dev.greenlock.internal.autoconfigure.rehearsal;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.GreenlockEvent;
import dev.greenlock.cluster.Jvms;
import dev.greenlock.internal.autoconfigure.rehearsal.Rehearsals.OnOwnPort;
import dev.greenlock.internal.autoconfigure.rehearsal.Rehearsals.Outcome;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.localca.Validation;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.Folders;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Knot;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.ApplicationRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;

/** Every run names a CA and a resolver on loopback. {@link RehearsalPlanTest} has the default CA. */
@ExtendWith(OutputCaptureExtension.class)
class RehearsalIT {

    private static final String NAME = "example.test";
    private static final String ALL_TYPES = "greenlock.challenges=http-01,tls-alpn-01,dns-01";

    private static Knot knot;

    @TempDir
    Path folder;

    private CapturedOutput output;
    private TestApp.Builder builder;
    private LocalCa ca;

    @BeforeAll
    static void startDns() {
        knot = Knot.start(Map.of(NAME, "@ A 127.0.0.1\nshop A 127.0.0.1"));
    }

    @AfterAll
    static void stopDns() {
        if (knot != null) {
            knot.close();
        }
    }

    @BeforeEach
    void prepare(CapturedOutput captured) {
        output = captured;
        builder = TestApp.builder(folder.resolve("store"))
                .unset("greenlock.preflight.enabled")
                .properties(knot.propertyValues());
        ca = LocalCa.builder()
                .httpPort(builder.httpPort())
                .tlsPort(builder.httpsPort())
                .dnsResolver(new InetSocketAddress("127.0.0.1", knot.port()))
                .start();
        Rehearsals.prepare(builder, ca, NAME);
    }

    @AfterEach
    void stopCa() {
        ca.close();
    }

    private Outcome rehearse() {
        return Rehearsals.run(builder, output);
    }

    private ServerProcess launch() throws IOException {
        List<String> command = new ArrayList<>(Jvms.command(OnOwnPort.class, builder.arguments()));
        command.add(1, "-Djava.io.tmpdir=" + Files.createDirectory(folder.resolve("tmp")));
        return ServerProcess.start(folder.resolve("log"), Map.of(), command);
    }

    private void assertNoStoreIsLeft() {
        assertThat(folder.resolve("tmp")).isDirectoryNotContaining("glob:**/greenlock-*");
    }

    @Test
    void againstPebbleEachChallengeIsValidatedThoughItWouldReuseTheFirstAndTheProcessEnds() throws IOException {
        try (Pebble pebble = Pebble.builder()
                .ports(builder.httpPort(), builder.httpsPort())
                .dnsServer(knot.address())
                .reuseAuthorizations(100)
                .start()) {
            builder.properties(
                    ALL_TYPES,
                    "greenlock.rehearsal.server=" + pebble.directory(),
                    "greenlock.rehearsal.trust-certificate=" + pebble.trustFile());
            try (ServerProcess process = launch()) {
                int status = join(process.process().onExit()).exitValue();

                String said = process.output();
                assertThat(status).as(said).isZero();
                assertThat(said).contains("Rehearsal: http-01 ...").endsWith("The rehearsal passed -----\n");
                assertThat(new Outcome(status, said.substring(said.indexOf(Rehearsals.START))).steps())
                        .contains("OK http-01", "OK tls-alpn-01", "OK dns-01", "OK renew", "OK revoke");
            }
            assertThat(pebble.log().lines())
                    .filteredOn(line -> line.contains("Pulled a task"))
                    .hasSize(3);
            assertThat(pebble.issued()).isEqualTo(5);
            assertThat(knot.txt("_acme-challenge." + NAME)).isEmpty();
            assertNoStoreIsLeft();
        }
    }

    @Test
    void theReportSaysWhatTheCaDid() {
        ca.faults()
                .processing(Duration.ofMillis(200), Duration.ofSeconds(1))
                .renewalWindow(Instant.parse("2099-01-01T00:00:00Z"), Instant.parse("2099-01-02T00:00:00Z"));

        Outcome outcome = rehearse();

        assertThat(outcome.steps())
                .containsExactly(
                        "OK settings",
                        "OK directory",
                        "OK http-01",
                        "OK tls-alpn-01",
                        "SKIPPED dns-01",
                        "OK advice",
                        "OK renew",
                        "OK revoke");
        assertThat(outcome.status()).isZero();
        assertThat(outcome.report())
                .contains("reaches this application", "between 2099-01-01 00:00:00 UTC and 2099-01-02 00:00:00 UTC")
                .contains("example.test does not use the DNS provider. To try that, rehearse a wildcard")
                .contains(ca.issued().stream()
                        .map(issued -> issued.getSerialNumber().toString(16))
                        .toList());
        assertThat(ca.validations()).extracting(Validation::type).containsExactly("http-01", "tls-alpn-01");
        assertThat(ca.revocations()).containsOnlyKeys(ca.issued().get(2));
        assertThat(output).doesNotContain("BeanPostProcessorChecker");
    }

    @Test
    void productionIsLeftAsItWas() throws IOException {
        Path own = Files.createDirectory(folder.resolve("own"));
        List<Object> seen = new CopyOnWriteArrayList<>();
        try (LocalCa production = LocalCa.builder().skipValidation().start();
                LocalCa fallback = LocalCa.builder().skipValidation().start()) {
            String[] settings = {
                "greenlock.domains=" + NAME,
                "greenlock.store.type=file",
                "greenlock.store.directory=" + own.resolve("store"),
                "greenlock.export.directory=" + own.resolve("export"),
                "greenlock.acme.fallbacks[0].server=" + fallback.directory(),
                "greenlock.acme.fallbacks[0].trust-certificate=" + fallback.rootFile()
            };
            try (TestApp app =
                    TestApp.builder(own).ca(production).properties(settings).start()) {
                app.awaitEvent(GreenlockEvent.Issued.class, NAME);
                soon().until(() -> Files.exists(own.resolve("export/" + NAME + "/privkey.pem")));
                soon().until(() ->
                        production.requests().stream().anyMatch(request -> request.kind() == RequestKind.RENEWAL_INFO));
            }
            Map<String, String> files = Folders.contents(own);
            int requests = production.requests().size();
            ca.faults().failValidation(null, "tls-alpn-01");
            builder.ca(production)
                    .properties(settings)
                    .properties(
                            "greenlock.sites[0].domains=shop." + NAME,
                            "greenlock.sites[0].store=vault",
                            "greenlock.store.encryption-key=q7Zk2Vw9Xr4Lm8Tb1Ny6Hc3Jd5Fg0PsUeaB3dE6gH9w=",
                            // Either would stop the start, if it were used.
                            "greenlock.store.type=redis",
                            "greenlock.import-from=" + own.resolve("missing"),
                            "greenlock.test.allow=all")
                    .bean("vault", CertificateStore.class, new FileStore(own.resolve("vault"), Clock.systemUTC()))
                    .bean("runner", ApplicationRunner.class, seen::add)
                    .customize(application ->
                            application.addListeners((ApplicationListener<ApplicationEvent>) event -> {
                                if (event instanceof GreenlockEvent) {
                                    seen.add(event);
                                }
                            }));

            assertThat(rehearse().steps()).contains("OK http-01", "FAILED tls-alpn-01", "OK revoke");

            assertThat(Folders.contents(own)).isEqualTo(files);
            assertThat(production.requests()).hasSize(requests);
            assertThat(fallback.requests()).isEmpty();
            assertThat(seen).isEmpty();
            assertThat(ca.validations()).extracting(Validation::name).containsOnly(NAME);
        }
    }

    @Test
    void oneClosedPortFailsItsChallengeAndTheOtherStepsGoOn() {
        builder.properties("greenlock.http.port=" + FreePorts.next());

        Outcome outcome = rehearse();

        assertThat(outcome.status()).isEqualTo(1);
        assertThat(outcome.steps()).contains("FAILED http-01", "OK tls-alpn-01", "OK advice", "OK renew", "OK revoke");
        assertThat(outcome.report())
                .contains("Connection refused", "Open port 80", "The rehearsal FAILED")
                .doesNotContain("Next attempt");
    }

    @Test
    void aNameThatFailsIsNotLeftOut() {
        ca.faults().failValidation("shop." + NAME, null);
        builder.properties("greenlock.rehearsal.domains=" + NAME + ",shop." + NAME);

        assertThat(rehearse().steps())
                .endsWith("FAILED http-01", "FAILED tls-alpn-01", "SKIPPED dns-01", "SKIPPED the rest");
        assertThat(ca.issued()).isEmpty();
    }

    @Test
    void aWildcardTakesItsSitesSettings() {
        builder.unset("greenlock.dns.provider")
                .properties(
                        "greenlock.rehearsal.domains=*." + NAME + "," + NAME,
                        "greenlock.sites[0].domains=" + NAME + ",*." + NAME,
                        "greenlock.sites[0].dns-provider=rfc2136",
                        "greenlock.sites[0].key-type=ec-p384");

        Outcome outcome = rehearse();

        assertThat(outcome.status()).as(outcome.report()).isZero();
        assertThat(outcome.steps()).contains("SKIPPED http-01", "SKIPPED tls-alpn-01", "OK dns-01");
        assertThat(outcome.report()).contains("Rfc2136Provider, key ec-p384");
        assertThat(ca.validations()).extracting(Validation::name).containsOnly(NAME, "*." + NAME);
    }

    @Test
    void adviceRenewalAndRevocationCanEachFail() {
        ca.close();
        ca = LocalCa.builder()
                .skipValidation()
                .onIssued(first -> {
                    for (RequestKind kind :
                            List.of(RequestKind.RENEWAL_INFO, RequestKind.NEW_ORDER, RequestKind.REVOKE)) {
                        ca.faults()
                                .reply(ProblemReply.of(400, "malformed", "no " + kind)
                                        .on(kind));
                    }
                })
                .start();
        builder.properties(
                "greenlock.challenges=tls-alpn-01",
                "greenlock.rehearsal.server=" + ca.directory(),
                "greenlock.rehearsal.trust-certificate=" + ca.rootFile());

        Outcome outcome = rehearse();

        assertThat(outcome.status()).isEqualTo(1);
        assertThat(outcome.steps()).endsWith("FAILED advice", "FAILED renew", "FAILED revoke");
        assertThat(outcome.report()).contains("no RENEWAL_INFO", "no NEW_ORDER", "no REVOKE");
    }

    @ParameterizedTest
    @CsvSource({
        "rehearsal.agree-to-terms=, settings, have not been agreed to",
        "rehearsal.agree-to-terms=https://ca.test/old-terms, http-01, greenlock.rehearsal.agree-to-terms to their URL",
        "rehearsal.trust-certificate=, directory, greenlock.rehearsal.trust-certificate",
        "rehearsal.domains=nowhere.example.test, diagnose, There is no A or AAAA record"
    })
    void whatStandsInTheWayIsNamedBeforeAnAccountIsMade(String setting, String step, String phrase) {
        builder.properties("greenlock." + setting);

        Outcome outcome = rehearse();

        assertThat(outcome.status()).isEqualTo(1);
        assertThat(outcome.steps()).contains("FAILED " + step).endsWith("SKIPPED the rest");
        assertThat(outcome.report()).contains(phrase);
        assertThat(ca.accounts()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "rehearsal.domains=, names nothing to rehearse",
        "rehearsal.domain=example.test, names nothing to rehearse",
        "enabled=false, but greenlock.enabled is false"
    })
    void aRehearsalThatCannotBeginIsNoNormalStart(String setting, String phrase) {
        builder.unset("greenlock.rehearsal.domains").domains(NAME).properties("greenlock." + setting);

        assertThatThrownBy(builder::start).hasStackTraceContaining(phrase);
        assertThat(output).contains("APPLICATION FAILED TO START");
    }

    @Test
    void noSecretReachesTheReportThoughAScriptAndTheCaRepeatThem() throws IOException {
        Path script =
                Files.writeString(folder.resolve("hook"), "#!/bin/sh\necho \"$1 and from-env refused\"\nexit 3\n");
        assertThat(script.toFile().setExecutable(true)).isTrue();
        ca.faults()
                .failValidation(null, "http-01", "unauthorized", "owner@example.test, see https://ca.test/u?jwt=abc");
        builder.properties(
                "greenlock.challenges=http-01,dns-01",
                "greenlock.email=owner@example.test",
                "greenlock.dns.provider=exec",
                "greenlock.dns.exec.command=" + script + ",an-argument",
                "my.api-token=from-env");

        Outcome outcome = rehearse();

        assertThat(outcome.report()).contains("*** and *** refused", "***@example.test, see https://ca.test/u?***");
        assertThat(output.getOut()
                                .lines()
                                .filter(line -> line.startsWith("Rehearsal: "))
                                .toList()
                        + outcome.report())
                .doesNotContain("an-argument", "from-env", "owner@", "jwt=abc", "PRIVATE KEY");
    }

    @Test
    void stoppingItTakesTheDnsRecordDownAndDeletesTheStore() throws IOException {
        ca.faults().holdValidation(null, null);
        builder.properties("greenlock.challenges=dns-01");
        try (ServerProcess process = launch()) {
            soon().until(() -> ca.requests().stream().anyMatch(request -> request.kind() == RequestKind.CHALLENGE));
            assertThat(knot.txt("_acme-challenge." + NAME)).hasSize(1);

            process.process().destroy();

            assertThat(join(process.process().onExit()).exitValue()).isNotZero();
            assertThat(process.output()).doesNotContain("The rehearsal passed");
        }
        assertThat(knot.txt("_acme-challenge." + NAME)).isEmpty();
        assertNoStoreIsLeft();
    }
}
