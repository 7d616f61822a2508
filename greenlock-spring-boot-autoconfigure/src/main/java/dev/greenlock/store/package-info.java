/** The built-in stores, for applications that define store beans of their own. */
@NullMarked
package dev.greenlock.store;

import org.jspecify.annotations.NullMarked;
