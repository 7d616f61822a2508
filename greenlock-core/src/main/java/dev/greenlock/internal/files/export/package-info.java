/** Hands certificates in service to other programs and libraries. */
@NullMarked
package dev.greenlock.internal.files.export;

import org.jspecify.annotations.NullMarked;
