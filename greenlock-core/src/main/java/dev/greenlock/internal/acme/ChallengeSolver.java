package dev.greenlock.internal.acme;

import dev.greenlock.ChallengeType;
import java.util.List;

/** Answers an order's challenges. */
public interface ChallengeSolver {

    /** The type to use for a name, which may be a wildcard. */
    ChallengeType typeFor(String name);

    /** Returns once the CA can find every answer. Leaves nothing behind if it throws. */
    PresentedChallenges present(List<Challenge> challenges);
}
