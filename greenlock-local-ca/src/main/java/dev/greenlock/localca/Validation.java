package dev.greenlock.localca;

/** One finished check of a challenge. Do not implement it: methods may be added. */
public interface Validation {

    /** The name as ordered, so with {@code *.} for a wildcard. */
    String name();

    /** {@code http-01}, {@code tls-alpn-01} or {@code dns-01}. */
    String type();

    /** Whether the answer was right. */
    boolean success();
}
