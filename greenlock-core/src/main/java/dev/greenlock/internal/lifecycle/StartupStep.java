package dev.greenlock.internal.lifecycle;

/** A bean that runs once, in order, before stored certificates are loaded and before the ports open. */
@FunctionalInterface
public interface StartupStep {

    void run();
}
