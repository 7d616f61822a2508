/** What an application uses: the approver, sites, the {@link dev.greenlock.Greenlock} bean and its events. */
@NullMarked
package dev.greenlock;

import org.jspecify.annotations.NullMarked;
