/** Fits the handshake, the plain port and the challenge path into embedded Tomcat 10.1 and 11. */
@NullMarked
package dev.greenlock.internal.server.tomcat;

import org.jspecify.annotations.NullMarked;
