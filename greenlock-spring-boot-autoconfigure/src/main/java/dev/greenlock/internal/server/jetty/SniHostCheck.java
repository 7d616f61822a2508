package dev.greenlock.internal.server.jetty;

import javax.net.ssl.SSLSession;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.SecureRequestCustomizer;

/**
 * Jetty's customizer of secure requests, with its check that the certificate covers the Host. A client without SNI is
 * spared the check: it has asked for no name, and was given the default one.
 */
final class SniHostCheck extends SecureRequestCustomizer {

    @Override
    protected void checkSni(Request request, SSLSession session) {
        boolean gotDefaultName = request.getConnectionMetaData().getConnection().getEndPoint()
                        instanceof SslConnection.SslEndPoint secure
                && secure.getSslConnection() instanceof ManagedSslConnection managed
                && !managed.hasSni();
        if (!gotDefaultName || isSniRequired()) {
            super.checkSni(request, session);
        }
    }
}
