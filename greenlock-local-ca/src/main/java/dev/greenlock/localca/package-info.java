/** An in-process ACME certificate authority for laptops and tests. Begin at {@link dev.greenlock.localca.LocalCa}. */
@NullMarked
package dev.greenlock.localca;

import org.jspecify.annotations.NullMarked;
