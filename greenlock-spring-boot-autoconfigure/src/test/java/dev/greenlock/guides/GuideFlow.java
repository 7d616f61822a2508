package dev.greenlock.guides;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.autoconfigure.rehearsal.RehearsalExit;
import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Knot;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.SpringApplication.AbandonedRunException;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * Follows a guide with the page's own settings and commands. Only the surroundings differ: Pebble is the CA, Knot is
 * the world's DNS, the ports are free ones, and the server's files are in a temporary folder.
 */
@ExtendWith(OutputCaptureExtension.class)
abstract class GuideFlow {

    /** The variables that the reader has exported. */
    final Map<String, String> variables = new HashMap<>();

    @TempDir
    Path root;

    Knot knot;
    Pebble pebble;
    TlsClient client;
    private CapturedOutput log;

    /** The diagnosis would call port 80, which is not ours. */
    static class DiagnosisOnOwnPort {

        @Bean
        @Primary
        Diagnoser diagnoser(DnsResolver resolver, ChallengeService challenges, ServerPorts ports) {
            return new Diagnoser(resolver, challenges::probe, ports::http, Clock.systemUTC());
        }
    }

    @BeforeEach
    void startTheInternet(CapturedOutput output) {
        log = output;
        knot = Knot.start(
                Map.of("example.com", "@ A 127.0.0.1\nwww A 127.0.0.1\nedge A 127.0.0.1", "customer.example", ""));
        pebble = ca().start();
        client = TlsClient.trusting(pebble.root());
    }

    Pebble.Builder ca() {
        return Pebble.builder().dnsServer(knot.address());
    }

    @AfterEach
    void stopTheInternet() {
        if (pebble != null) {
            pebble.close();
        }
        if (knot != null) {
            knot.close();
        }
        assertThat(log()).doesNotContain("is not a setting");
    }

    /** An application on Pebble's ports, with these files. A later one wins, as a profile's does. */
    TestApp.Builder application(String... yamls) throws IOException {
        Path file = Files.createTempFile(root, "application", ".yaml");
        Files.writeString(file, inRoot(String.join("---\n", yamls)));
        return TestApp.builder(root)
                .unset("greenlock.store.directory")
                .unset("greenlock.agree-to-terms")
                .unset("greenlock.preflight.enabled")
                .ca(pebble)
                .configuration(DiagnosisOnOwnPort.class)
                .properties(
                        "spring.config.location=" + file.toUri(),
                        "greenlock.dns.resolvers=" + knot.address(),
                        "user.home=" + root)
                .customize(application -> {
                    application.setEnvironment(environment());
                    // Whatever a page leaves out, neither the real home folder nor a public CA is used.
                    application.setDefaultProperties(Map.of(
                            "greenlock.store.directory",
                            root + "/.greenlock",
                            "greenlock.acme.server",
                            pebble.directory().toString()));
                });
    }

    StandardEnvironment environment() {
        String name = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
        Map<String, Object> values = new HashMap<>();
        variables.forEach((variable, value) -> values.put(variable, inRoot(value)));
        StandardEnvironment environment = new StandardEnvironment();
        environment.getPropertySources().replace(name, new SystemEnvironmentPropertySource(name, values));
        return environment;
    }

    private String inRoot(String text) {
        return text.replaceAll("(?<![\\w/.-])/(etc|opt|var)/", root + "$0");
    }

    /** Runs commands and returns their output. The caller defines a function for each that would change the host. */
    String shell(String script) throws IOException {
        Map<String, String> environment = new HashMap<>(variables);
        environment.put("HOME", root.toString());
        environment.put("no_proxy", "*");
        try (ServerProcess shell = ServerProcess.start(
                Files.createTempFile(root, "shell", ".log"), environment, List.of("bash", "-ec", inRoot(script)))) {
            assertThat(join(shell.process().onExit()).exitValue())
                    .as(shell::output)
                    .isZero();
            return shell.output();
        }
    }

    /** The words that the commands give to their only program. */
    List<String> argumentsOf(String program, String commands) throws IOException {
        return shell(program + "() { printf '%s\\n' \"$@\"; }\n" + commands)
                .lines()
                .toList();
    }

    /** Gives the application the options among these words. */
    static TestApp.Builder withOptions(TestApp.Builder builder, List<String> words) {
        return builder.properties(words.stream()
                .filter(word -> word.matches("--(greenlock|server|spring)\\..*"))
                .map(word -> word.substring(2))
                .toArray(String[]::new));
    }

    /** Runs the rehearsal that these words ask for, with Pebble as the staging service and no production CA. */
    void rehearse(TestApp.Builder builder, List<String> words) {
        withOptions(builder, words)
                .properties(
                        "greenlock.acme.server=https://127.0.0.1:" + FreePorts.next() + "/directory",
                        "greenlock.rehearsal.server=" + pebble.directory(),
                        "greenlock.rehearsal.trust-certificate=" + pebble.trustFile(),
                        "greenlock.rehearsal.agree-to-terms=true")
                .bean("exit", RehearsalExit.class, status -> {
                    throw new AbandonedRunException();
                });
        assertThatThrownBy(builder::start).isInstanceOf(AbandonedRunException.class);
    }

    /** Fails if the page no longer has what is to be replaced. */
    static String replace(String text, String old, Object replacement) {
        assertThat(text).contains(old);
        return text.replace(old, replacement.toString());
    }

    String log() {
        return log.getAll().replace(root.toString(), "");
    }

    void awaitLog(GuidePage section) {
        for (Pattern line : section.output()) {
            soon().untilAsserted(() -> assertThat(log()).containsPattern(line));
        }
    }

    /** What a verifying client is served under this name. */
    X509Certificate served(int port, String name) throws IOException {
        try (TlsClient.Connection connection = client.connect(port, name)) {
            assertThat(connection.get("/").body()).isEqualTo("hello");
            return connection.certificate();
        }
    }
}
