/** Which sites there are: configured, added, or allowed by the approver. */
@NullMarked
package dev.greenlock.internal.lifecycle.site;

import org.jspecify.annotations.NullMarked;
