package dev.greenlock.localca;

import java.util.Locale;

/** The states of orders, authorizations and challenges (RFC 8555, section 7.1.6). */
enum Status {
    PENDING,
    READY,
    PROCESSING,
    VALID,
    INVALID,
    DEACTIVATED,
    EXPIRED;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
