package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.CaDirectory;
import dev.greenlock.internal.acme.problem.NameFailure;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.model.OrderFailure;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.name.Names;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Every CA and challenge type was tried. Collects the reasons on the way. */
final class IssuanceFailedException extends GreenlockException implements OrderFailure {

    private static final long serialVersionUID = 1L;

    private final transient List<String> reasons = new ArrayList<>();
    private String prefix = "";
    private Instant notBefore = Instant.MAX;
    private boolean contacted;
    private boolean refused;

    private boolean rateLimited;
    private final transient List<String> ordered;
    private transient Map<String, NameFailure> nameFailures = Map.of();
    private boolean namesFailedAtCa;
    private String caaIdentity = "";

    IssuanceFailedException(List<String> ordered) {
        super("");
        this.ordered = ordered;
    }

    /** What is added next happened at this CA. */
    void moveTo(CertificateAuthority ca) {
        prefix = reasons.isEmpty() ? "" : "at " + ca.directory().getHost() + ": ";
    }

    void knownAs(CaDirectory directory) {
        caaIdentity = directory.caaIdentities().stream().findFirst().orElse("");
    }

    void add(GreenlockException reason) {
        reasons.add(prefix + reason.getMessage());
        prefix = "";
        rateLimited |= reason instanceof OrderFailure failure && failure.isRateLimited();
        if (reason instanceof NamesBlockedException blocked) {
            keepIfFewer(blocked.failures(), false);
        }
        if (reason instanceof AcmeException answer) {
            contacted = true;
            refused |= answer.kind() != AcmeException.Kind.UNAVAILABLE;
            rateLimited |= answer.kind() == AcmeException.Kind.RATE_LIMITED;
            Map<String, NameFailure> named = namedIn(answer);
            keepIfFewer(named.isEmpty() ? answer.nameFailures() : named, true);
        }
    }

    /** CAs differ in where they put the name that they refuse, but all of them say it. */
    private Map<String, NameFailure> namedIn(AcmeException refusal) {
        String message = refusal.getMessage();
        boolean lasts = (refusal.kind() == AcmeException.Kind.REJECTED
                        && refusal.nameFailures().isEmpty())
                || refusal.kind() == AcmeException.Kind.CHALLENGE_UNAVAILABLE
                || message.contains("is paused for these names");
        List<String> words = Stream.of(message.split("[^\\w.*:-]+"))
                .map(word -> word.replaceAll("[.:]+$", ""))
                .toList();
        NameFailure failure = new NameFailure(message.contains("(caa)") ? "caa" : "", "", message);
        // A DNS provider's error may mention its zone, whose own name takes another challenge.
        Collection<String> suspects = refusal.nameFailures().isEmpty()
                ? ordered
                : refusal.nameFailures().keySet();
        return suspects.stream()
                .filter(name -> lasts
                        && (words.contains(name) || words.contains("_acme-challenge." + Names.withoutWildcard(name))))
                .collect(Collectors.toMap(name -> name, name -> failure));
    }

    private void keepIfFewer(Map<String, NameFailure> failures, boolean atCa) {
        if (!failures.isEmpty() && (nameFailures.isEmpty() || failures.size() < nameFailures.size())) {
            Map<String, NameFailure> kept = new TreeMap<>(failures);
            kept.replaceAll((name, failure) ->
                    failure.type().equals("caa") ? new NameFailure("caa", caaIdentity, failure.message()) : failure);
            nameFailures = kept;
            namesFailedAtCa = atCa;
        }
    }

    /** The fewest names that any CA and challenge type failed on; empty if the cause was no name's. */
    Map<String, NameFailure> nameFailures() {
        return nameFailures;
    }

    boolean namesFailedAtCa() {
        return namesFailedAtCa;
    }

    @Override
    public boolean isRateLimited() {
        return rateLimited;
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
