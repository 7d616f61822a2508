/** The store that keeps one file for each key. */
@NullMarked
package dev.greenlock.internal.store.file;

import org.jspecify.annotations.NullMarked;
