package dev.greenlock.internal.challenge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.greenlock.internal.http.AcmeChallengeController;
import dev.greenlock.internal.http.DirectResponse;
import dev.greenlock.internal.http.GetRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import org.springframework.util.FileSystemUtils;

class TokenPropertiesTest {

    private static final String BASE64URL = "[A-Za-z0-9_-]+";

    @Provide
    Arbitrary<String> nearTokens() {
        Arbitrary<String> harmful = Arbitraries.of("..", "/", "\\", "\r\n", "\0", " ", "%2f", ";", "?", "=", "ü", "٣");
        Arbitrary<String> harmless = Arbitraries.of("a", "Z", "0", "-", "_", "evaGxfADs6pSRb2LAv9IZf17Dt3j");
        return Arbitraries.frequencyOf(Tuple.of(1, harmful), Tuple.of(5, harmless))
                .list()
                .ofMaxSize(4)
                .map(parts -> String.join("", parts));
    }

    @Property(seed = "8555", tries = 300)
    void theControllerLooksUpBase64urlAloneAndNeverEchoesAToken(@ForAll("nearTokens") String token) {
        List<String> asked = new ArrayList<>();

        DirectResponse response = new AcmeChallengeController(wanted -> {
                    asked.add(wanted);
                    return CompletableFuture.completedFuture(Optional.empty());
                })
                .respond(new GetRequest("a.test", "/.well-known/acme-challenge/" + token))
                .join();

        assertThat(asked).isEqualTo(token.matches(BASE64URL) ? List.of(token) : List.of());
        assertThat(response.body()).isEqualTo("No such challenge is pending.\n");
    }

    @Property(seed = "8555", tries = 300)
    void theWebrootGetsOneFileInItsFolderOrNone(@ForAll("nearTokens") String token) throws IOException {
        Path outer = Files.createTempDirectory("webroot");
        Path root = outer.resolve("www");
        try {
            WebrootPublisher publisher = new WebrootPublisher(root);
            List<Path> expected = new ArrayList<>();
            if (token.matches(BASE64URL)) {
                publisher.publish("a.test", token, "answer");
                expected.add(root.resolve(".well-known/acme-challenge/" + token));
            } else {
                assertThatIllegalArgumentException().isThrownBy(() -> publisher.publish("a.test", token, "answer"));
            }
            try (Stream<Path> files = Files.walk(outer)) {
                assertThat(files.filter(Files::isRegularFile)).containsExactlyElementsOf(expected);
            }
        } finally {
            FileSystemUtils.deleteRecursively(outer);
        }
    }
}
