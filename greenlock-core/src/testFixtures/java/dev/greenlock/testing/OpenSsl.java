package dev.greenlock.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The real openssl, which writes most of the PEM that users have. */
public final class OpenSsl {

    private OpenSsl() {}

    /** Runs a command on the given text, and returns what it writes. */
    public static String convert(Path scratch, String input, String command) {
        return new String(binary(scratch, input, command), StandardCharsets.UTF_8);
    }

    public static byte[] binary(Path scratch, String input, String command) {
        try {
            Path in = Files.writeString(Files.createTempFile(scratch, "in", ".pem"), input);
            Path out = Files.createTempFile(scratch, "out", ".pem");
            List<String> words =
                    new ArrayList<>(List.of(Servers.require("openssl").toString()));
            for (String word : command.split(" ", -1)) {
                words.add(word.replace("{}", in.toString()));
            }
            words.addAll(List.of("-out", out.toString()));
            try (ServerProcess openssl = ServerProcess.start(scratch.resolve("openssl.log"), Map.of(), words)) {
                assertThat(openssl.process().onExit().join().exitValue())
                        .as(openssl::output)
                        .isZero();
            }
            return Files.readAllBytes(out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
