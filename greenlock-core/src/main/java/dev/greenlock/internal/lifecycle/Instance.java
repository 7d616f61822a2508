package dev.greenlock.internal.lifecycle;

import java.time.Instant;

/** This instance, from its start to its stop. */
record Instance(String id, Instant startedAt) {}
