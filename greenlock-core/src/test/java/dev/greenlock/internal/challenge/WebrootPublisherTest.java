package dev.greenlock.internal.challenge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.GreenlockException;
import dev.greenlock.contract.HttpChallengePublisherContract;
import dev.greenlock.spi.HttpChallengePublisher;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WebrootPublisherTest extends HttpChallengePublisherContract {

    @TempDir
    Path root;

    @Override
    protected HttpChallengePublisher publisher() {
        return new WebrootPublisher(root);
    }

    @Override
    protected Optional<String> answerAt(String name, String token) throws IOException {
        Path file = folder().resolve(token);
        return Files.exists(file) ? Optional.of(Files.readString(file)) : Optional.empty();
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void anotherUserCanReadTheAnswerAndTheRootKeepsItsPermissions() throws IOException {
        Files.setPosixFilePermissions(root, PosixFilePermissions.fromString("rwxr-x---"));

        publisher().publish(name(), "token", "answer");

        assertThat(permissions(folder().resolve("token"))).isEqualTo("rw-r--r--");
        assertThat(permissions(folder())).isEqualTo("rwxr-xr-x");
        assertThat(permissions(root.resolve(".well-known"))).isEqualTo("rwxr-xr-x");
        assertThat(permissions(root)).isEqualTo("rwxr-x---");
    }

    @Test
    void withdrawalLeavesNoFile() {
        publisher().publish(name(), "token", "answer");
        publisher().withdraw(name(), "token");

        assertThat(folder()).isEmptyDirectory();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "..", "../../index.html", "a/b", "a\\b", "a\0", "é"})
    void tokenThatIsNotBase64urlTouchesNothing(String token) throws IOException {
        Path page = Files.writeString(root.resolve("index.html"), "home");

        assertThatIllegalArgumentException().isThrownBy(() -> publisher().publish(name(), token, "answer"));
        assertThatIllegalArgumentException().isThrownBy(() -> publisher().withdraw(name(), token));

        assertThat(page).hasContent("home");
        assertThat(folder()).doesNotExist();
    }

    @Test
    void rootThatCannotBeWrittenNamesThePropertyAndNotTheToken() throws IOException {
        Files.writeString(root.resolve(".well-known"), "a file");

        assertThatThrownBy(() -> publisher().publish(name(), "the-token", "answer"))
                .isInstanceOf(GreenlockException.class)
                .hasMessageContaining("greenlock.http.webroot")
                .hasMessageNotContaining("the-token");
    }

    private Path folder() {
        return root.resolve(".well-known/acme-challenge");
    }

    private static String permissions(Path path) throws IOException {
        return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
    }
}
