package dev.greenlock.internal.server.jetty;

import org.eclipse.jetty.http2.HTTP2Cipher;
import org.eclipse.jetty.http2.server.HTTP2ServerConnectionFactory;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/** All that needs Jetty's optional HTTP/2 jar. It is loaded only where HTTP/2 is on. */
final class Http2OverTls {

    private Http2OverTls() {}

    static void enable(ServerConnector connector, HttpConfiguration http, SslContextFactory.Server settings) {
        connector.removeConnectionFactory("h2c");
        connector.addConnectionFactory(new HTTP2ServerConnectionFactory(http));
        settings.setCipherComparator(HTTP2Cipher.COMPARATOR);
    }
}
