/** Puts a CA's problem documents into words. */
@NullMarked
package dev.greenlock.internal.acme.problem;

import org.jspecify.annotations.NullMarked;
