/** Properties and beans. */
@NullMarked
package dev.greenlock.internal.autoconfigure;

import org.jspecify.annotations.NullMarked;
