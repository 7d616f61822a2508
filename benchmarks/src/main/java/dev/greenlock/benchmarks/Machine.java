package dev.greenlock.benchmarks;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import org.apache.catalina.util.ServerInfo;
import org.springframework.boot.SpringBootVersion;

/** Versions and hardware. */
final class Machine {

    private Machine() {}

    static String describe() throws IOException, InterruptedException {
        return String.format(
                Locale.ROOT,
                "%d cores of %s, %.0f GB, Linux %s, stores on %s; load average %.1f at the start.%nJava %s (%s), Spring"
                        + " Boot %s, Tomcat %s, Caddy %s, Pebble %s.",
                Runtime.getRuntime().availableProcessors(),
                field("cpuinfo", "model name"),
                Long.parseLong(field("meminfo", "MemTotal").split(" ")[0]) / 0x1p20,
                System.getProperty("os.version"),
                Files.getFileStore(Path.of(System.getProperty("java.io.tmpdir")))
                        .type(),
                ManagementFactory.getOperatingSystemMXBean().getSystemLoadAverage(),
                System.getProperty("java.version"),
                System.getProperty("java.vendor"),
                SpringBootVersion.getVersion(),
                ServerInfo.getServerNumber(),
                output("caddy", "version"),
                output("dpkg-query", "-W", "-f", "${Version}", "pebble"));
    }

    private static String field(String file, String name) throws IOException {
        return Files.readAllLines(Path.of("/proc", file)).stream()
                .filter(line -> line.startsWith(name))
                .map(line -> line.substring(line.indexOf(':') + 1).strip())
                .findFirst()
                .orElse("an unknown model");
    }

    private static String output(String... command) throws InterruptedException {
        try {
            Process process = new ProcessBuilder(command).start();
            String text = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            return process.waitFor() == 0 ? text.strip() : "(version unknown)";
        } catch (IOException notInstalled) {
            return "(version unknown)";
        }
    }
}
