package dev.greenlock.internal.tls;

import dev.greenlock.internal.support.Digests;
import java.time.Clock;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Labels sessions so that one resumes only under an equal label: the same name, the same certificate, and the same
 * period of the session timeout. JSSE leaves a ticket's expiry to the client; the period holds the server to it too.
 */
final class SessionScopes {

    /** A ticket has one byte for the label's length, and Java 17 reads some such bytes as signed. */
    private static final int MAX_NAME_LENGTH = 90;

    private final long periodMillis;
    private final Clock clock;
    private final long start;
    private final AtomicLong count = new AtomicLong();

    SessionScopes(Duration timeout, Clock clock) {
        this.periodMillis = timeout.toMillis();
        this.clock = clock;
        this.start = clock.millis();
    }

    String of(HandshakeDecision.Serve decision) {
        if (periodMillis == 0) {
            return unique();
        }
        String name = decision.name().length() > MAX_NAME_LENGTH ? Digests.sha256Hex(decision.name()) : decision.name();
        return name
                + ' '
                + decision.certifiedKey().chain().get(0).hashCode()
                + ' '
                + (clock.millis() - start) / periodMillis;
    }

    /** A label that no other session has. */
    String unique() {
        return "#" + count.incrementAndGet();
    }
}
