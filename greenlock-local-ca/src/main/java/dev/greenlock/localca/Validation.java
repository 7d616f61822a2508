package dev.greenlock.localca;

/**
 * One finished check of a challenge.
 *
 * @param name the name as ordered, so with {@code *.} for a wildcard
 * @param type {@code http-01}, {@code tls-alpn-01} or {@code dns-01}
 * @param success whether the answer was right
 */
public record Validation(String name, String type, boolean success) {}
