package dev.greenlock.localca;

import java.time.Instant;
import java.util.List;

/** A request that a rate limit refused. Do not implement it: methods may be added. */
public interface LimitRefusal {

    /** The limit. Of several that were used up, the one with the longest wait. */
    CaLimit limit();

    /** The order's names; none for a new account. */
    List<String> names();

    /** When it was refused, by the CA's clock. */
    Instant time();

    /** What the client was told. */
    String detail();
}
