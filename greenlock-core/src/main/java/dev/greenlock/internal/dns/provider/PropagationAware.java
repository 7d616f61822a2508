package dev.greenlock.internal.dns.provider;

/** A provider that can tell when a change has reached all of its servers, also those that anycast hides from us. */
public interface PropagationAware {

    boolean hasPropagated(String name, String value);
}
