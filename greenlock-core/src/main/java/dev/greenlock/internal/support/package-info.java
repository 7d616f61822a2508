/** Small things that every layer needs. */
@NullMarked
package dev.greenlock.internal.support;

import org.jspecify.annotations.NullMarked;
