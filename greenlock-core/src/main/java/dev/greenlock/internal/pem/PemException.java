package dev.greenlock.internal.pem;

import dev.greenlock.GreenlockException;
import org.jspecify.annotations.Nullable;

/** Text that is not what was expected. The message is a clause ("it holds no …"); the caller names the file. */
public final class PemException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    public PemException(String message) {
        super(message);
    }

    public PemException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
