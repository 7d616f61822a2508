package dev.greenlock.internal.dns.lookup;

import dev.greenlock.GreenlockException;
import org.jspecify.annotations.Nullable;

/** A look-up gave no definite answer, or a record could not be written. */
public final class DnsException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    public DnsException(String message) {
        super(message);
    }

    public DnsException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }

    /** Also sets the thread's interrupt flag again. */
    public static DnsException interrupted() {
        Thread.currentThread().interrupt();
        return new DnsException("DNS work was interrupted, as it is at shutdown.");
    }
}
