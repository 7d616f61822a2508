/** Takes over from certbot and Greenlock. Their folders are only ever read. */
@NullMarked
package dev.greenlock.internal.files.importer;

import org.jspecify.annotations.NullMarked;
