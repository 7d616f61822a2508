/** Opens the main store and the stores that sites name. */
@NullMarked
package dev.greenlock.internal.store;

import org.jspecify.annotations.NullMarked;
