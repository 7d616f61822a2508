/** The {@code greenlock.*} properties, and the checks that turn them into settings. */
@NullMarked
package dev.greenlock.internal.autoconfigure.properties;

import org.jspecify.annotations.NullMarked;
