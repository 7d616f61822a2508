/** One-off work in the background: moving a folder into a database, and changing the encryption key. */
@NullMarked
package dev.greenlock.internal.store.migration;

import org.jspecify.annotations.NullMarked;
