package dev.greenlock.internal.store.record;

import dev.greenlock.GreenlockException;
import org.jspecify.annotations.Nullable;

/** The store failed or cannot be reached. */
public class StoreException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    public StoreException(String message) {
        super(message);
    }

    public StoreException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
