/** Checks that tell, before the CA does, why an order would fail. */
@NullMarked
package dev.greenlock.internal.diagnosis;

import org.jspecify.annotations.NullMarked;
