/** Takes over from other ACME clients, with a reader for each. Their files are only ever read. */
@NullMarked
package dev.greenlock.internal.files.importer;

import org.jspecify.annotations.NullMarked;
