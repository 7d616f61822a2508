/** Reads the environment's {@code greenlock.*} entries before they are bound: repairs values, and reports unknown names. */
@NullMarked
package dev.greenlock.internal.autoconfigure.sources;

import org.jspecify.annotations.NullMarked;
