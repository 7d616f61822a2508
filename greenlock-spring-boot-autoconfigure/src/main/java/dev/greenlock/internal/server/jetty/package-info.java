/** Fits the handshake, the plain port and the challenge path into embedded Jetty 12.0 and 12.1. */
@NullMarked
package dev.greenlock.internal.server.jetty;

import org.jspecify.annotations.NullMarked;
