/** Plans and runs the checks that lead to renewals, and forgets sites that are gone. */
@NullMarked
package dev.greenlock.internal.lifecycle.renewal;

import org.jspecify.annotations.NullMarked;
