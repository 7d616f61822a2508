package dev.greenlock;

import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * How far one name has come, in words that its owner may read: they say nothing of other sites or of the application's
 * settings. Some quote the CA, so escape them in a page. Not for applications to implement: methods may be added.
 */
public interface DomainStatus {

    /** The name, in lower-case ASCII. */
    String name();

    /** Where it stands. */
    State state();

    /** What was found, as a sentence. */
    String finding();

    /** What its owner must do, as a sentence; empty if nothing. */
    Optional<String> action();

    /** The DNS records that the action asks for. */
    List<DnsRecord> records();

    /** When the name is next checked or ordered; empty if it is not waiting, or waits for a visit. */
    Optional<Instant> nextAttempt();

    /** When the certificate that covers it expires. */
    Optional<Instant> validUntil();

    /**
     * A record to create.
     *
     * @param type such as {@code CNAME}
     */
    record DnsRecord(String name, String type, String value) {}

    /** Where a name stands. More may be added. */
    enum State {
        /** No certificate has been asked for. */
        UNKNOWN,
        /** It has no address record. */
        WAITING_FOR_DNS,
        /** Its address is another server's. */
        POINTS_ELSEWHERE,
        /** A CAA record forbids the CA. */
        BLOCKED_BY_CAA,
        /** The order waits for a limit of the CA's. */
        RATE_LIMITED,
        /** A certificate is on its way, or will be tried for again; its owner has nothing to do. */
        ORDERING,
        /** A certificate covers it. */
        ACTIVE,
        /** A certificate covers it, but is due and could not be renewed. */
        RENEWAL_FAILING,
        /** It was removed, or the approver no longer allows it. */
        REMOVED
    }
}
