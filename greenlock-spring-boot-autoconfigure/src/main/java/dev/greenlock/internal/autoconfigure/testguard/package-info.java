/** Keeps an application's own tests away from its production CA, ports, store and DNS. */
@NullMarked
package dev.greenlock.internal.autoconfigure.testguard;

import org.jspecify.annotations.NullMarked;
