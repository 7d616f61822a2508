/** Which DNS providers are built in: how one declares itself, and the list that the build makes of them. */
@NullMarked
package dev.greenlock.internal.dns.catalog;

import org.jspecify.annotations.NullMarked;
