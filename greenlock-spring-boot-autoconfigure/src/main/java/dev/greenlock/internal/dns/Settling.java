package dev.greenlock.internal.dns;

/** A provider that can tell when a change has reached all of its servers, also those that anycast hides from us. */
interface Settling {

    boolean hasSettled(String name, String value);
}
