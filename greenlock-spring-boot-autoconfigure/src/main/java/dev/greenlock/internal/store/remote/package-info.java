/** The JDBC and Redis stores. */
@NullMarked
package dev.greenlock.internal.store.remote;

import org.jspecify.annotations.NullMarked;
