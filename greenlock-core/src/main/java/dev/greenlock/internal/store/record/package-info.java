/** Versioned, checksummed and optionally encrypted records, and leases, over any store. */
@NullMarked
package dev.greenlock.internal.store.record;

import org.jspecify.annotations.NullMarked;
