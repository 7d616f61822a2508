/** An application as a user of Greenlock would write it. Start at {@code SampleApplication}. */
@NullMarked
package dev.greenlock.sample;

import org.jspecify.annotations.NullMarked;
