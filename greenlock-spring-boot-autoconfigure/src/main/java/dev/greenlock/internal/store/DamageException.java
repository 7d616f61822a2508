package dev.greenlock.internal.store;

/** A record's bytes are not what was written. The message completes "The record is damaged: ...". */
final class DamageException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    DamageException(String reason) {
        super(reason);
    }
}
