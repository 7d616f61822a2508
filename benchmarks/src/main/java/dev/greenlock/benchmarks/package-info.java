/** The benchmark's driver. */
@NullMarked
package dev.greenlock.benchmarks;

import org.jspecify.annotations.NullMarked;
