/** DNS look-ups, the records of dns-01 challenges, and the built-in providers that write them. */
@NullMarked
package dev.greenlock.internal.dns;

import org.jspecify.annotations.NullMarked;
