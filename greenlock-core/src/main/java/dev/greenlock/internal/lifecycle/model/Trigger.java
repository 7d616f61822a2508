package dev.greenlock.internal.lifecycle.model;

/** Who asked for a certificate. */
public enum Trigger {
    /** A visitor, whose name has just been approved. */
    VISIT,
    /** A visitor of a certificate that is in memory and due. The approver has yet to be asked. */
    DUE_VISIT,
    /** The renewal queue, or a change by another instance. */
    SCHEDULE,
    /** {@code Greenlock.add}. */
    ADD,
    /** {@code Greenlock.renew} or {@code revoke}. */
    MANUAL,
    /** The first attempt since a restart, which may have come with a fix for the last failure. */
    RESTART,
    /** A name that failed has other DNS records now. */
    DNS_CHANGE;

    /** Whether the site's settings have just been given, so that no one needs to be asked for them again. */
    public boolean isApproved() {
        return this == VISIT || this == ADD;
    }

    /** Someone has reached this application by the name, whatever its DNS or the CA say. */
    public boolean isVisit() {
        return this == VISIT || this == DUE_VISIT;
    }

    /** The cause of the last failure may have been fixed. */
    public boolean skipsBackoff() {
        return mayUseReserve() || this == DNS_CHANGE;
    }

    /** Whether the failed validation that is kept for a person who has fixed the cause may be used. */
    public boolean mayUseReserve() {
        return this == ADD || this == MANUAL || this == RESTART;
    }
}
