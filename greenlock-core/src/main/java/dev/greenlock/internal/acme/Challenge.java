package dev.greenlock.internal.acme;

import dev.greenlock.ChallengeType;

/**
 * One answer that the CA will look for.
 *
 * @param name without any {@code *.}
 */
public record Challenge(String name, ChallengeType type, String token, String keyAuthorization) {

    private static final int MAX_TOKEN = 128;

    /** Only such a token may reach a path, a key or a publisher. */
    public static boolean isToken(String text) {
        return !text.isEmpty()
                && text.length() <= MAX_TOKEN
                && text.chars().allMatch(c -> c == '-' || c == '_' || (c < 128 && Character.isLetterOrDigit(c)));
    }

    @Override
    public String toString() {
        return type + " for " + name;
    }
}
