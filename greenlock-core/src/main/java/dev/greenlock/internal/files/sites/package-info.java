/** The JSON in which Greenlock 3 and 4 keep their sites. */
@NullMarked
package dev.greenlock.internal.files.sites;

import org.jspecify.annotations.NullMarked;
