/** The adapter for Reactor Netty. */
@NullMarked
package dev.greenlock.internal.server.netty;

import org.jspecify.annotations.NullMarked;
