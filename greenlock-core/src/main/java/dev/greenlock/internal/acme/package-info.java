/** Speaks RFC 8555 to one CA. acme4j's types go no further than this package. */
@NullMarked
package dev.greenlock.internal.acme;

import org.jspecify.annotations.NullMarked;
