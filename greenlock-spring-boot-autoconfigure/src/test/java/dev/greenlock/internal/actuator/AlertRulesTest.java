package dev.greenlock.internal.actuator;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.testing.Servers;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@link MonitoringIT} checks that a real scrape has the metrics that the rules name. */
class AlertRulesTest {

    @TempDir
    Path folder;

    @Test
    void promtoolAcceptsTheRulesAndEachFiresWhenItShould() throws Exception {
        Files.copy(MonitoredApp.RULES, folder.resolve("alerts.yml"));
        try (InputStream cases = getClass().getResourceAsStream("alerts-test.yml")) {
            Files.copy(cases, folder.resolve("cases.yml"));
        }

        promtool("check", "alerts.yml");
        promtool("test", "cases.yml");

        assertThat(MonitoredApp.matches("alertname: (\\w+)", Files.readString(folder.resolve("cases.yml"))))
                .isEqualTo(MonitoredApp.matches("alert: (\\w+)", Files.readString(MonitoredApp.RULES)));
    }

    private void promtool(String command, String file) throws Exception {
        Path output = folder.resolve("output");
        Process process = new ProcessBuilder(Servers.require("promtool").toString(), command, "rules", file)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
            assertThat(process.exitValue()).as(Files.readString(output)).isZero();
        } finally {
            process.destroyForcibly();
        }
    }
}
