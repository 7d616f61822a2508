/** Runs the application once against a test CA, apart from its own certificates, and reports how that went. */
@NullMarked
package dev.greenlock.internal.autoconfigure.rehearsal;

import org.jspecify.annotations.NullMarked;
