package dev.greenlock.internal.lifecycle.runtime;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.name.Printable;
import java.util.concurrent.CompletionException;

/** Helps with the failures of futures. */
public final class Futures {

    private Futures() {}

    public static Throwable unwrap(Throwable error) {
        return error instanceof CompletionException && error.getCause() != null ? error.getCause() : error;
    }

    /** One line for a person. Only our own exceptions are written to be read alone. */
    public static String reason(Throwable error) {
        Throwable cause = unwrap(error);
        return cause instanceof GreenlockException expected
                ? expected.getMessage()
                : "unexpected " + Printable.line(cause.toString()) + ".";
    }
}
