/** Threads, events and log lines, and the feed through which instances tell each other of changes. */
@NullMarked
package dev.greenlock.internal.lifecycle.runtime;

import org.jspecify.annotations.NullMarked;
