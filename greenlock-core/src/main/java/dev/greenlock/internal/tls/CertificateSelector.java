package dev.greenlock.internal.tls;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.lifecycle.handshake.ServerCertificates;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.support.ConnectionLimit;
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
     */
    public CompletableFuture<HandshakeDecision> select(
            ClientHello hello, Supplier<@Nullable String> localAddress, ConnectionLimit limit) {
        String sni = hello.serverName();
        if (hello.isChallenge()) {
            // Never parked: the parked handshakes are waiting for this one.
            String name = normalize(sni);
            return name == null ? unrecognized() : toDecision(name, challenges.find(name));
        }
        if (sni != null && !Names.isWildcard(sni)) {
            CertifiedKey cached = certificates.inService(sni);
            if (cached != null) {
                return completedFuture(new HandshakeDecision.Serve(sni, cached));
            }
        }
        String name = sni != null ? normalize(sni) : certificates.nameWithoutSni(address(localAddress.get()));
        if (name == null) {
            return unrecognized();
        }
        CertifiedKey key = name.equals(sni) ? null : certificates.inService(name);
        if (key != null) {
            return completedFuture(new HandshakeDecision.Serve(name, key));
        }
        CompletableFuture<HandshakeDecision> decision = toDecision(name, certificates.forVisitor(name));
        return decision.isDone() ? decision : parking.park(decision, limit);
    }

    /** People put blanks around names, clients do not. */
    private static @Nullable String normalize(@Nullable String sni) {
        return sni == null || sni.chars().anyMatch(c -> c <= ' ') ? null : Names.hostOrNull(sni);
    }

    private static @Nullable String address(@Nullable String local) {
        if (local == null) {
            return null;
        }
        int zone = local.indexOf('%');
        return Names.normalizeOrNull(zone < 0 ? local : local.substring(0, zone));
    }

    private static CompletableFuture<HandshakeDecision> toDecision(
            String name, CompletableFuture<Optional<CertifiedKey>> key) {
        return key.<HandshakeDecision>thenApply(found -> found.isPresent()
                        ? new HandshakeDecision.Serve(name, found.get())
                        : HandshakeDecision.Alert.UNRECOGNIZED_NAME)
                .exceptionally(failure -> HandshakeDecision.Alert.INTERNAL_ERROR);
    }

    private static CompletableFuture<HandshakeDecision> unrecognized() {
        return completedFuture(HandshakeDecision.Alert.UNRECOGNIZED_NAME);
    }
}
