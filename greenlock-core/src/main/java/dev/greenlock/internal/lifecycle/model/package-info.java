/** The values that the other lifecycle packages pass around. */
@NullMarked
package dev.greenlock.internal.lifecycle.model;

import org.jspecify.annotations.NullMarked;
