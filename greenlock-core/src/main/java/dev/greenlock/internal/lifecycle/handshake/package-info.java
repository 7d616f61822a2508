/** Takes a visitor's name to its certificate. */
@NullMarked
package dev.greenlock.internal.lifecycle.handshake;

import org.jspecify.annotations.NullMarked;
