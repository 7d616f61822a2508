package dev.greenlock.internal.acme;

import java.time.Instant;

/** When the CA would like a certificate renewed, and when it may be asked again. */
public record RenewalWindow(Instant start, Instant end, Instant askAgainAt) {}
