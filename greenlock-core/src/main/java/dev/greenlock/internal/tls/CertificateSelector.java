package dev.greenlock.internal.tls;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.lifecycle.ServerCertificates;
import dev.greenlock.internal.name.Names;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Decides how a ClientHello is answered. */
public final class CertificateSelector {

    private final ServerCertificates certificates;
    private final TlsAlpnChallenges challenges;
    private final ParkedHandshakes parking;

    public CertificateSelector(
            ServerCertificates certificates, TlsAlpnChallenges challenges, ParkedHandshakes parking) {
        this.certificates = certificates;
        this.challenges = challenges;
        this.parking = parking;
    }

    /**
     * Never blocks, and the result never fails. Cancel it when the client leaves.
     *
     * @param localAddress the address that the client connected to; asked for only when there is no SNI
     * @param room how many connections the server can spare for waiting handshakes
     */
    public CompletableFuture<HandshakeDecision> choose(
            ClientHello hello, Supplier<@Nullable String> localAddress, int room) {
        String asked = hello.serverName();
        if (hello.isChallenge()) {
            // Never parked: the parked handshakes are waiting for this one.
            String name = clean(asked);
            return name == null ? unrecognized() : choice(name, challenges.find(name));
        }
        if (asked != null && !Names.isWildcard(asked)) {
            CertifiedKey hit = certificates.inService(asked);
            if (hit != null) {
                return completedFuture(new HandshakeDecision.Serve(asked, hit));
            }
        }
        String name = asked != null ? clean(asked) : certificates.nameWithoutSni(address(localAddress.get()));
        if (name == null) {
            return unrecognized();
        }
        CertifiedKey pair = name.equals(asked) ? null : certificates.inService(name);
        if (pair != null) {
            return completedFuture(new HandshakeDecision.Serve(name, pair));
        }
        CompletableFuture<HandshakeDecision> choice = choice(name, certificates.forVisitor(name));
        return choice.isDone() ? choice : parking.park(choice, room);
    }

    /** People put blanks around names, clients do not. */
    private static @Nullable String clean(@Nullable String asked) {
        return asked == null || asked.chars().anyMatch(c -> c <= ' ') ? null : Names.hostOrNull(asked);
    }

    private static @Nullable String address(@Nullable String local) {
        if (local == null) {
            return null;
        }
        int zone = local.indexOf('%');
        return Names.normalizeOrNull(zone < 0 ? local : local.substring(0, zone));
    }

    private static CompletableFuture<HandshakeDecision> choice(
            String name, CompletableFuture<Optional<CertifiedKey>> pair) {
        return pair.<HandshakeDecision>thenApply(found -> found.isPresent()
                        ? new HandshakeDecision.Serve(name, found.get())
                        : HandshakeDecision.Alert.UNRECOGNIZED_NAME)
                .exceptionally(failure -> HandshakeDecision.Alert.INTERNAL_ERROR);
    }

    private static CompletableFuture<HandshakeDecision> unrecognized() {
        return completedFuture(HandshakeDecision.Alert.UNRECOGNIZED_NAME);
    }
}
