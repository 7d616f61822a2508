package dev.greenlock.internal.store.record;

/** A record's bytes are not what was written. The message completes "The record is damaged: ...". */
public final class DamagedRecordException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    DamagedRecordException(String reason) {
        super(reason);
    }
}
