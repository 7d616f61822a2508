/** What is answered over HTTP ahead of the application: challenges and the redirect to HTTPS. */
@NullMarked
package dev.greenlock.internal.web;

import org.jspecify.annotations.NullMarked;
