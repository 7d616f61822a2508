package dev.greenlock.internal.web;

import org.jspecify.annotations.Nullable;

/** The pending http-01 challenges. */
@FunctionalInterface
public interface HttpAnswers {

    /** The key authorization for a token. May block briefly. */
    @Nullable
    String find(String token);
}
