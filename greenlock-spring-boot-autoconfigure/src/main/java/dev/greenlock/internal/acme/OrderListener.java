package dev.greenlock.internal.acme;

import java.util.List;

/** Told before each step of an order that counts against a limit. What it throws ends the order, unchanged. */
public interface OrderListener {

    void beforeValidation(List<String> names);

    void beforeFinalize();
}
