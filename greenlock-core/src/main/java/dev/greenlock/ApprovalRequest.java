package dev.greenlock;

import dev.greenlock.internal.name.Names;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The question put to a {@link DomainApprover}. */
public final class ApprovalRequest {

    private final String serverName;
    private final @Nullable CertificateInfo current;

    private ApprovalRequest(String serverName, @Nullable CertificateInfo current) {
        this.serverName = Names.normalize(serverName);
        this.current = current;
    }

    /** The request for a name's first visit. Throws {@link IllegalArgumentException} if the name is invalid. */
    public static ApprovalRequest of(String serverName) {
        return new ApprovalRequest(serverName, null);
    }

    /** The request before {@code current} is renewed. */
    public static ApprovalRequest of(String serverName, CertificateInfo current) {
        return new ApprovalRequest(serverName, current);
    }

    /** The name asked for: valid, in lower-case ASCII, with no trailing dot. */
    public String serverName() {
        return serverName;
    }

    /**
     * The wildcard that would cover the name: {@code *.example.com} for {@code shop.example.com}. Where none can, as
     * for {@code example.com}, it is the name itself.
     */
    public String wildcardName() {
        String wildcard = Names.wildcardOf(serverName);
        return wildcard == null ? serverName : wildcard;
    }

    /** The certificate that is up for renewal; empty on a first visit. */
    public Optional<CertificateInfo> current() {
        return Optional.ofNullable(current);
    }

    @Override
    public String toString() {
        return serverName;
    }
}
