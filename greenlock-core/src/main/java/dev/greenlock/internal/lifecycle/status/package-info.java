/** Where each site and each of its names stands, as all instances see it. */
@NullMarked
package dev.greenlock.internal.lifecycle.status;

import org.jspecify.annotations.NullMarked;
