/** The beans that put Greenlock into the application's web server. */
@NullMarked
package dev.greenlock.internal.autoconfigure.server;

import org.jspecify.annotations.NullMarked;
