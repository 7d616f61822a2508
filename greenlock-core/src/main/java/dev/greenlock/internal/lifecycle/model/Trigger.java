package dev.greenlock.internal.lifecycle.model;

/** Who asked for a certificate. */
public enum Trigger {
    /** A visitor, whose name has just been approved. */
    VISIT,
    /** The renewal queue, or a change by another instance. */
    SCHEDULE,
    /** {@code Greenlock.add}. */
    ADD,
    /** {@code Greenlock.renew} or {@code revoke}. */
    MANUAL,
    /** The first attempt since a restart, which may have come with a fix for the last failure. */
    RESTART;

    /** Whether the site's settings have just been given, so that no one needs to be asked for them again. */
    public boolean isApproved() {
        return this == VISIT || this == ADD;
    }

    /** Someone may have fixed the cause of the last failure, so the validation that is held in reserve may be used too. */
    public boolean skipsBackoff() {
        return this == ADD || this == MANUAL || this == RESTART;
    }
}
