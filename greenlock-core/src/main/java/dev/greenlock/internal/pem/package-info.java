/** Keys and certificates as text. Hands out the JDK's objects only, and registers no security provider. */
@NullMarked
package dev.greenlock.internal.pem;

import org.jspecify.annotations.NullMarked;
