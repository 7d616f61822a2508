package dev.greenlock.localca;

/** A reply that no client should accept. */
public enum Garbage {
    /** A web page with status 200, as from a captive portal. The request has no effect. */
    HTML,
    /** The first half of the real body. */
    TRUNCATED_JSON,
    /** The real status and headers, and no body. */
    EMPTY,
    /** The real status and headers, and a body of 256 MiB. */
    HUGE,
    /** A downloaded certificate is properly signed, but for another key. Other requests are left alone. */
    WRONG_KEY,
    /** A downloaded certificate is properly signed, but for {@code other.invalid}. Other requests are left alone. */
    WRONG_NAMES
}
