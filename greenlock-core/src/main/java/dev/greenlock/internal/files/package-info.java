/** Files that someone else writes: reading them, noticing their changes, and serving their certificates. */
@NullMarked
package dev.greenlock.internal.files;

import org.jspecify.annotations.NullMarked;
