package dev.greenlock.internal.store.record;

/** A sound record that this instance cannot use: its format is newer, or we lack its key. It is left untouched. */
public final class RecordLockedException extends StoreException {

    private static final long serialVersionUID = 1L;

    public RecordLockedException(String message) {
        super(message);
    }
}
