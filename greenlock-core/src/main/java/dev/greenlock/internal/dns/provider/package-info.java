/** Writes TXT records through a DNS vendor's API. */
@NullMarked
package dev.greenlock.internal.dns.provider;

import org.jspecify.annotations.NullMarked;
