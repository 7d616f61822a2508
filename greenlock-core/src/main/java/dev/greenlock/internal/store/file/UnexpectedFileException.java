package dev.greenlock.internal.store.file;

import java.io.IOException;
import java.nio.file.Path;

/** One file or folder is not what belongs in its place, while the store around it works. */
public final class UnexpectedFileException extends IOException {

    private static final long serialVersionUID = 1L;

    private final transient Path path;
    private final transient Check check;

    UnexpectedFileException(Path path, String reason, Check check) {
        super(reason);
        this.path = path;
        this.check = check;
    }

    public Path path() {
        return path;
    }

    /** Looks again: another process may have cleared it and written something sound. */
    boolean isStillThere() throws IOException {
        try {
            check.run();
            return false;
        } catch (UnexpectedFileException again) {
            return again.path.equals(path);
        }
    }

    /** The check that found the file. */
    interface Check {
        void run() throws IOException;
    }
}
