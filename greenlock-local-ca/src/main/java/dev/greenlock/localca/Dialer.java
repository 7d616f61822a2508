package dev.greenlock.localca;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.util.List;
import java.util.Objects;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/** Connects to one fixed address, past any proxy, and never looks a name up. */
record Dialer(InetAddress address, CaThreads workers) {

    static final int TIMEOUT_MILLIS = 15_000;

    interface Conversation<T> {
        T over(Socket socket) throws IOException;
    }

    <T> T call(int port, Conversation<T> conversation) throws IOException {
        if (port < 1 || port > 65535) {
            throw new IOException("there is no such port");
        }
        Socket socket = workers.track(new Socket(Proxy.NO_PROXY));
        try {
            socket.setTcpNoDelay(true);
            socket.setSoTimeout(TIMEOUT_MILLIS);
            socket.connect(new InetSocketAddress(address, port), TIMEOUT_MILLIS);
            return conversation.over(socket);
        } finally {
            workers.discard(socket);
        }
    }

    SSLSocket handshake(Socket socket, @Nullable String serverName, String protocol) throws IOException {
        SSLSocket secure = (SSLSocket) Tls.unverified()
                .getSocketFactory()
                .createSocket(socket, address.getHostAddress(), socket.getPort(), true);
        SSLParameters parameters = secure.getSSLParameters();
        parameters.setServerNames(serverName == null ? List.of() : List.of(new SNIHostName(serverName)));
        parameters.setApplicationProtocols(new String[] {protocol});
        secure.setSSLParameters(parameters);
        secure.startHandshake();
        return secure;
    }

    Problem failure(int port, String doing, IOException cause) {
        return new Problem(
                400,
                cause instanceof SSLException ? "tls" : "connection",
                address.getHostAddress() + ":" + port + ": " + doing + ": "
                        + Objects.requireNonNullElse(cause.getMessage(), "the connection was closed"));
    }
}
