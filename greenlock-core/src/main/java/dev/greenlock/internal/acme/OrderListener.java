package dev.greenlock.internal.acme;

import java.util.List;

/** Told before each step of an order that counts against a limit. What it throws ends the order, unchanged. */
public interface OrderListener {

    /** The CA would not take the order as a replacement, so it is placed as an ordinary one. */
    default void beforeOrderWithoutReplaces() {}

    void beforeValidation(List<String> names);

    /** The moment to store the order: from here on the CA may issue. Collecting the order does not call it again. */
    void beforeFinalize(PendingOrder order);

    /**
     * The order ends in an {@link AcmeException}, before or after finalizing, and it is certain that the CA made no
     * certificate for it. Without this call, an order that failed after {@code beforeFinalize} is still to be collected.
     */
    default void notIssued() {}
}
