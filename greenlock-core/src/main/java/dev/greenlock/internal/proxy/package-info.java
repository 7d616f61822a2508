/** The PROXY protocol, by which a TCP load balancer says whose connection it passes on. Knows no web server. */
@NullMarked
package dev.greenlock.internal.proxy;

import org.jspecify.annotations.NullMarked;
