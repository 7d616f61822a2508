/** Carries requests to a CA: the connection, its pace and its nonces. */
@NullMarked
package dev.greenlock.internal.acme.http;

import org.jspecify.annotations.NullMarked;
