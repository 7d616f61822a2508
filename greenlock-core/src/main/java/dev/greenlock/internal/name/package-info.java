/** The one place where a name from outside becomes a name we trust. */
@NullMarked
package dev.greenlock.internal.name;

import org.jspecify.annotations.NullMarked;
