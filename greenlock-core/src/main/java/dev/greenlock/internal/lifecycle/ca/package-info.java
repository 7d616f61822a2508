/** What we keep about each CA: accounts, rate limits, its Retry-After and its renewal advice. */
@NullMarked
package dev.greenlock.internal.lifecycle.ca;

import org.jspecify.annotations.NullMarked;
