/** Asks name servers. */
@NullMarked
package dev.greenlock.internal.dns.lookup;

import org.jspecify.annotations.NullMarked;
