/** The one way to an order, and when a failed one is tried again. */
@NullMarked
package dev.greenlock.internal.lifecycle.order;

import org.jspecify.annotations.NullMarked;
