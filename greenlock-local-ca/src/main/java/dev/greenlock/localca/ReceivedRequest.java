package dev.greenlock.localca;

/**
 * A request that reached the CA.
 *
 * @param kind what it asked for
 * @param path its path
 * @param userAgent its User-Agent header, or the empty string
 */
public record ReceivedRequest(RequestKind kind, String path, String userAgent) {}
