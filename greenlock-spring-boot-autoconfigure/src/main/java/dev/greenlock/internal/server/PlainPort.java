package dev.greenlock.internal.server;

/**
 * The port for http-01 and the redirect.
 *
 * @param port 0 for any
 * @param redirects false if its requests go to the application
 */
public record PlainPort(int port, boolean redirects) {

    public static final String PROPERTY = "greenlock.http.port";
}
