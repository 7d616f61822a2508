package dev.greenlock.sample;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.localca.LocalCa;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;

@ExtendWith(OutputCaptureExtension.class)
@Timeout(180)
class WelcomeIT {

    @Test
    void theCurlLinesWorkAsPrintedAndShowTheSameCertificatesAfterARestart(@TempDir Path temp, CapturedOutput output)
            throws Exception {
        Programs.require("curl", WelcomeIT.class);
        Path folder = temp.resolve("Ann's $files");

        List<String> answers;
        try (ConfigurableApplicationContext app = LocalSample.start(folder)) {
            answers = runCurlLines(output.getOut());

            String port = app.getEnvironment().getProperty("local.server.port");
            assertThat(output).contains("Open https://localhost:" + port + "/");
            assertThat(answers).hasSize(2);
            assertThat(answers.get(0)).startsWith("localhost has certificate ");
            assertThat(answers.get(1)).startsWith("shop.localhost has certificate ");
            assertThat(app.getBean(LocalCa.class).issued())
                    .hasSize(2)
                    .allSatisfy(issued -> assertThat(answers.toString())
                            .contains(issued.getSerialNumber().toString(16)));
        }

        int seen = output.getOut().length();
        try (ConfigurableApplicationContext app = LocalSample.start(folder)) {
            assertThat(runCurlLines(output.getOut().substring(seen))).isEqualTo(answers);
            assertThat(app.getBean(LocalCa.class).orders()).isEmpty();
        }
    }

    private static List<String> runCurlLines(String printed) throws Exception {
        List<String> answers = new ArrayList<>();
        for (String line : printed.lines().filter(l -> l.startsWith("  curl ")).toList()) {
            ProcessBuilder shell = new ProcessBuilder("sh", "-c", line);
            shell.environment().put("no_proxy", "*");
            Process curl = shell.start();
            answers.add(new String(curl.getInputStream().readAllBytes(), UTF_8));
            String errors = new String(curl.getErrorStream().readAllBytes(), UTF_8);
            assertThat(curl.waitFor()).as("%s%n%s", line, errors).isZero();
        }
        return answers;
    }
}
