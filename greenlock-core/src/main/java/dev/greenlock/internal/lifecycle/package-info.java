/** Approves, loads, orders, renews and backs off: the one place that decides. */
@NullMarked
package dev.greenlock.internal.lifecycle;

import org.jspecify.annotations.NullMarked;
