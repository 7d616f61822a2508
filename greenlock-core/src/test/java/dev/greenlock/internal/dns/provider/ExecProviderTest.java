package dev.greenlock.internal.dns.provider;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.contract.DnsProviderContract;
import dev.greenlock.spi.DnsProvider;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@DisabledOnOs(OS.WINDOWS)
class ExecProviderTest extends DnsProviderContract {

    /** Rewrites one file with no lock, as a simple script would. */
    private static final String EDIT = """
            [ "$3" = example.test ] || exit 1
            touch "$1/$4"
            grep -vxF -e "$5" "$1/$4" > "$1/new"
            [ "$2" = remove ] || printf '%s\\n' "$5" >> "$1/new"
            mv "$1/new" "$1/$4"
            """;

    @TempDir
    Path folder;

    private DnsProvider provider;

    @BeforeEach
    void create() throws IOException {
        provider = script("edit", EDIT, "PT60S");
    }

    @Override
    protected DnsProvider provider() {
        return provider;
    }

    @Override
    protected String zone() {
        return "example.test";
    }

    @Override
    protected Collection<String> valuesAt(String name) {
        try {
            return Files.exists(folder.resolve(name)) ? Files.readAllLines(folder.resolve(name)) : List.of();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Test
    void argumentsArriveUnexpandedAndInputIsClosed() throws IOException {
        script("args", "cat; printf '%s\\n' \"$@\" > \"$1/seen\"", "PT60S").add("zone", "name", "$HOME; a * b");

        assertThat(valuesAt("seen")).containsExactly(folder.toString(), "add", "zone", "name", "$HOME; a * b");
    }

    @Test
    void failureGivesTheStatusAndTheEndOfALongOutputOnOneLine() throws IOException {
        DnsProvider noisy = script("noisy", "seq 300000; echo no such zone >&2; exit 3", "PT60S");

        assertThatThrownBy(() -> noisy.add("zone", "name", "value"))
                .hasMessageContainingAll("status 3", "300000 no such zone")
                .message()
                .hasLineCount(1)
                .hasSizeLessThan(800);
    }

    @Test
    void programThatHangsIsKilledWithItsChildren() throws IOException {
        DnsProvider hanging = script("hang", "(sleep 120; exit) & wait", "PT2S");

        assertThatThrownBy(() -> hanging.add("zone", "name", "value"))
                .hasMessageContainingAll("stopped after 2s", "greenlock.dns.exec.timeout");
        await().atMost(Duration.ofSeconds(30))
                .until(() -> ProcessHandle.allProcesses()
                        .noneMatch(process -> process.info()
                                .commandLine()
                                .orElse("")
                                .contains(folder.resolve("hang").toString())));
    }

    private DnsProvider script(String name, String text, String timeout) throws IOException {
        Path script = Files.writeString(folder.resolve(name), text);
        return new ExecProvider(ProviderSettings.ofProperties(
                "exec",
                Map.of(
                        "command[0]",
                        "sh",
                        "command[1]",
                        script.toString(),
                        "command[2]",
                        folder.toString(),
                        "timeout",
                        timeout)));
    }
}
