package dev.greenlock.internal.tls;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.tls.SslEngineFactory.ClientAuth;
import dev.greenlock.testing.TestCertificates;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

class TicketScopesTest {

    private static final List<String> BOTH = List.of("TLSv1.2", "TLSv1.3");
    private static final HandshakeDecision.Serve DECISION =
            new HandshakeDecision.Serve("a.test", new TestCertificates().issue("a.test"));
    private static final TicketKey CURRENT = TicketKey.generate(Instant.EPOCH, Instant.EPOCH, Duration.ofHours(1));
    private static final TicketKey OF_ANOTHER_SERIES =
            TicketKey.generate(Instant.EPOCH.minusSeconds(1), Instant.EPOCH, Duration.ofHours(1));

    @Test
    void anotherPortOrOtherSettingsAreAnotherScope() throws GeneralSecurityException {
        assertThat(List.of(
                        scope("server.ssl", BOTH, ClientAuth.NONE, null),
                        scope("management.server.ssl", BOTH, ClientAuth.NONE, null),
                        scope("server.ssl", List.of("TLSv1.3"), ClientAuth.NONE, null),
                        scope("server.ssl", BOTH, ClientAuth.WANT, null),
                        scope("server.ssl", BOTH, ClientAuth.NEED, null),
                        scope("server.ssl", BOTH, ClientAuth.NONE, OF_ANOTHER_SERIES.name())))
                .doesNotHaveDuplicates();
    }

    @Test
    void theOrderOfAListOrAKeyThatIsNotHeldChangesNothing() throws GeneralSecurityException {
        assertThat(scope("server.ssl", List.of("TLSv1.3", "TLSv1.2"), ClientAuth.NONE, "00".repeat(TicketKey.BYTES)))
                .isEqualTo(scope("server.ssl", BOTH, ClientAuth.NONE, CURRENT.name()));
    }

    private static String scope(String port, List<String> protocols, ClientAuth clientAuth, String offeredKey)
            throws GeneralSecurityException {
        var settings = new SslEngineFactory.Settings(
                protocols, List.of(), false, List.of(), clientAuth, List.of(), Duration.ofHours(1), -1);
        ClientHello hello = new ClientHello("a.test", List.of(), 0, offeredKey);
        return HexFormat.of()
                .formatHex(new TicketScopes(settings, port)
                        .of(hello, DECISION, List.of(CURRENT, OF_ANOTHER_SERIES), Instant.EPOCH));
    }
}
