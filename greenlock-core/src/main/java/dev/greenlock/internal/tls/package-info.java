/** From a ClientHello to a certificate and a TLS engine. Knows no web server. */
@NullMarked
package dev.greenlock.internal.tls;

import org.jspecify.annotations.NullMarked;
