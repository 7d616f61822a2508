package dev.greenlock.internal.lifecycle.model;

/** An exception that ends an attempt at a certificate, and knows whether a limit was the cause. */
public interface OrderFailure {

    boolean isRateLimited();
}
