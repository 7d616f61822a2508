package dev.greenlock.internal.lifecycle.model;

import dev.greenlock.GreenlockException;

/** Another instance has a lease that the order needs. The attempt is repeated, with no thread held meanwhile. */
public final class LeaseUnavailableException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    /** @param job what the other instance is doing, such as "ordering this certificate" */
    public LeaseUnavailableException(String job) {
        super("another instance is still " + job + ".");
    }
}
