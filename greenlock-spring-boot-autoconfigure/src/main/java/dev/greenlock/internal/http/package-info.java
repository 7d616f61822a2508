/** What is answered over HTTP ahead of the application: challenges and the redirect to HTTPS. */
@NullMarked
package dev.greenlock.internal.http;

import org.jspecify.annotations.NullMarked;
