/** What an application or a library implements to replace a built-in part. */
@NullMarked
package dev.greenlock.spi;

import org.jspecify.annotations.NullMarked;
