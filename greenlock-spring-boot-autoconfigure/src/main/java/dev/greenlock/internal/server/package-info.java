/** What the adapters of all web servers share. */
@NullMarked
package dev.greenlock.internal.server;

import org.jspecify.annotations.NullMarked;
