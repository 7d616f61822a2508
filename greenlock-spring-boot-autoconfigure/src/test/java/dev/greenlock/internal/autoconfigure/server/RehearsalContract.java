package dev.greenlock.internal.autoconfigure.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.autoconfigure.rehearsal.Rehearsals;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.Validation;
import dev.greenlock.testing.TestApp;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** A rehearsal's challenges are answered by this server, though they are not the application's own. */
abstract class RehearsalContract extends ServerContractPart {

    RehearsalContract(ServerUnderTest server) {
        super(server);
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void aRehearsalPassesOnBothPorts(@TempDir Path store, CapturedOutput output) {
        TestApp.Builder builder = TestApp.builder(store);
        try (LocalCa ca = LocalCa.builder()
                .httpPort(builder.httpPort())
                .tlsPort(builder.httpsPort())
                .start()) {
            Rehearsals.prepare(builder, ca, "shop.test");

            Rehearsals.Outcome outcome = Rehearsals.run(builder, output);

            assertThat(outcome.status()).as(outcome.report()).isZero();
            assertThat(outcome.steps()).contains("OK http-01", "OK tls-alpn-01", "OK advice", "OK renew", "OK revoke");
            assertThat(outcome.report())
                    .contains(
                            "WebServer, HTTPS on port " + builder.httpsPort() + ", HTTP on port " + builder.httpPort());
            assertThat(outcome.report().lines()).doesNotHaveDuplicates();
            assertThat(ca.validations()).extracting(Validation::type).containsExactly("http-01", "tls-alpn-01");
        }
    }
}
