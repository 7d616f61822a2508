package dev.greenlock.internal.acme;

import java.util.List;

/** Told before each step of an order that counts against a limit. What it throws ends the order, unchanged. */
public interface OrderListener {

    /** The CA would not take the order as a replacement, so it is placed as an ordinary one. */
    default void beforeOrderWithoutReplaces() {}

    void beforeValidation(List<String> names);

    void beforeFinalize();

    /** The order has ended, and it is certain that the CA made no certificate for it. */
    default void notIssued() {}
}
