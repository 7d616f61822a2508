/** The applications that are measured, each in a JVM of its own. */
@NullMarked
package dev.greenlock.benchmarks.app;

import org.jspecify.annotations.NullMarked;
