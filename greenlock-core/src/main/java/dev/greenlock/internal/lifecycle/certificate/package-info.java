/** Certificates in the store and in memory, and when each is due. */
@NullMarked
package dev.greenlock.internal.lifecycle.certificate;

import org.jspecify.annotations.NullMarked;
