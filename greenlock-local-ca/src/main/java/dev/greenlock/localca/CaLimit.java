package dev.greenlock.localca;

import java.time.Duration;

/** A rate limit that {@link CaLimits} can enforce. The figures are Let's Encrypt's in production. */
public enum CaLimit {
    /** New accounts: 10 in 3 hours. All clients count as one address. */
    ACCOUNTS(10, Duration.ofHours(3)),
    /** New orders of an account: 300 in 3 hours. Renewals are exempt. */
    ORDERS(300, Duration.ofHours(3)),
    /** Certificates for a registered domain, taken to be a name's last two labels: 50 in 7 days. Renewals are exempt. */
    CERTIFICATES_PER_DOMAIN(50, Duration.ofDays(7)),
    /** Certificates for one exact set of names: 5 in 7 days. */
    DUPLICATES(5, Duration.ofDays(7)),
    /** Failed validations of a name by an account: 5 in an hour. */
    FAILED_VALIDATIONS(5, Duration.ofHours(1)),
    /** Failed validations of a name by an account with no success between: 1,152, and one more a day. Then it is paused. */
    CONSECUTIVE_FAILURES(1152, Duration.ofDays(1152));

    final int capacity;
    final Duration period;

    CaLimit(int capacity, Duration period) {
        this.capacity = capacity;
        this.period = period;
    }
}
