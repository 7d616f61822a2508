/** Publishes dns-01 records, and waits until the CA can see them. */
@NullMarked
package dev.greenlock.internal.dns.dns01;

import org.jspecify.annotations.NullMarked;
