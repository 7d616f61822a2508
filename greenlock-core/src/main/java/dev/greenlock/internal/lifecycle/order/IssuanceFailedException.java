package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.model.Times;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Every CA and challenge type was tried. Collects the reasons on the way. */
final class IssuanceFailedException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    private final transient List<String> reasons = new ArrayList<>();
    private String prefix = "";
    private Instant notBefore = Instant.MAX;
    private boolean contacted;
    private boolean refused;

    IssuanceFailedException() {
        super("");
    }

    /** What is added next happened at this CA. */
    void moveTo(CertificateAuthority ca) {
        prefix = reasons.isEmpty() ? "" : "at " + ca.directory().getHost() + ": ";
    }

    void add(GreenlockException reason) {
        reasons.add(prefix + reason.getMessage());
        prefix = "";
        if (reason instanceof AcmeException answer) {
            contacted = true;
            refused |= answer.kind() != AcmeException.Kind.UNAVAILABLE;
        }
    }

    void mayRetryAt(Instant time) {
        notBefore = Times.min(notBefore, time);
    }

    @Override
    public String getMessage() {
        return reasons.stream().distinct().collect(Collectors.joining(" Then "));
    }

    /** The first moment at which some CA would let us try again. */
    Instant notBefore() {
        return notBefore;
    }

    /** False if every order was held back by us. */
    boolean contacted() {
        return contacted;
    }

    /** Whether trying again soon would use up a limit. */
    boolean refused() {
        return refused;
    }
}
