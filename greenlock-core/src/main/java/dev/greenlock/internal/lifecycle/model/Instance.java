package dev.greenlock.internal.lifecycle.model;

import java.time.Instant;

/** This instance, from its start to its stop. */
public record Instance(String id, Instant startedAt) {}
