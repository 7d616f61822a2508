package dev.greenlock.internal.server;

import dev.greenlock.internal.tls.CertificateSelector;
import dev.greenlock.internal.tls.SslEngineFactory;

/** What a handshake on one port needs. It is replaced as a whole when the port's TLS settings are reloaded. */
public record TlsContext(CertificateSelector selector, SslEngineFactory engines, long handshakeMillis) {}
