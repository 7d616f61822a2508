package dev.greenlock.internal.support;

import java.time.Clock;

/** Our source of time. A plain {@link Clock} bean would compete with the application's, which may be a fixed one. */
public record GreenlockClock(Clock clock) {}
