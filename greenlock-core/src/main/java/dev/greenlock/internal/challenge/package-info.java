/** Puts challenge answers where the CA will look for them. */
@NullMarked
package dev.greenlock.internal.challenge;

import org.jspecify.annotations.NullMarked;
