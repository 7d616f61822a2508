/** What is answered over HTTP ahead of the application: challenges and the redirect to HTTPS. Knows no web server. */
@NullMarked
package dev.greenlock.internal.http;

import org.jspecify.annotations.NullMarked;
