package dev.greenlock.internal.http;

import org.jspecify.annotations.Nullable;

/** The pending http-01 challenges. */
@FunctionalInterface
public interface HttpChallenges {

    /** The key authorization for a token. May block briefly. */
    @Nullable
    String find(String token);
}
