package dev.greenlock.internal.lifecycle.handshake;

import dev.greenlock.CertifiedKey;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What a web server asks of the lifecycle. No method blocks. */
public interface ServerCertificates {

    /**
     * The certificate in service for exactly this text, by a lock-free look-up. It takes SNI as it came: a form that
     * is not clean simply misses.
     */
    @Nullable
    CertifiedKey inService(String name);

    /**
     * Approves, loads or orders the certificate of a clean host name; callers for one name share the work. Completes
     * empty when there is none to be had, having reported why. A remembered denial completes at once. Never fails, and
     * sets no time limit.
     */
    CompletableFuture<Optional<CertifiedKey>> forVisitor(String name);

    /** Whether a clean host name is one of ours, by site or by the approver. Orders nothing, and never fails. */
    CompletableFuture<Boolean> serves(String name);

    /**
     * The clean name to serve a client that sent no SNI: the address that it connected to if a site has that, else
     * {@code tls.default-name}, else the first IP address of a site, else the first site's subject.
     */
    @Nullable
    String nameWithoutSni(@Nullable String localAddress);
}
