package dev.greenlock.internal.tls;

import dev.greenlock.internal.store.record.Records;

/**
 * Where a port's sessions are shared with the same port of other instances.
 *
 * @param port tells the application's port from the management port, whatever their numbers
 */
public record SessionSharing(Records records, String port) {}
