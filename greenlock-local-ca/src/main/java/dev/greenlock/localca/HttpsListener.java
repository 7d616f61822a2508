package dev.greenlock.localca;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import javax.net.ssl.SSLContext;

/**
 * HTTP/1.1 over TLS with a thread for each connection. The JDK's HttpsServer would do, but it sets TCP_NODELAY only
 * by a JVM-wide property, and without it a request stalls for 40 ms.
 */
record HttpsListener(ServerSocket socket, SSLContext tls, CaThreads workers, Switches switches, Api api) {

    static final InetAddress LOOPBACK = new InetSocketAddress("127.0.0.1", 0).getAddress();
    static final String PORT_FILE = "port";

    private static final int MAX_BODY = 64 * 1024;
    private static final int IDLE_MILLIS = 300_000;

    /** Clients file accounts and certificates under the directory URL, so the port is kept where it can be. */
    static ServerSocket bind(int port, StateFolder state) throws IOException {
        if (port != 0) {
            return bind(port);
        }
        Integer remembered = state.read(
                PORT_FILE, text -> new InetSocketAddress(LOOPBACK, Integer.parseInt(text.strip())).getPort());
        if (remembered != null) {
            try {
                return bind(remembered);
            } catch (BindException e) {
                // The file stays: the port's holder may be another CA on this folder.
                return bind(0);
            }
        }
        ServerSocket socket = bind(0);
        try {
            state.create(PORT_FILE, socket.getLocalPort() + "\n");
            return socket;
        } catch (IOException e) {
            socket.close();
            throw e;
        }
    }

    private static ServerSocket bind(int port) throws IOException {
        return new ServerSocket(port, 1024, LOOPBACK);
    }

    void accept() {
        while (!socket.isClosed()) {
            try {
                Socket connection = workers.track(socket.accept());
                workers.run(() -> serve(connection));
            } catch (IOException e) {
                // Closed, or out of file descriptors for now: do not spin.
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
            }
        }
    }

    private void serve(Socket connection) {
        try {
            connection.setTcpNoDelay(true);
            connection.setSoTimeout(IDLE_MILLIS);
            resetIfDown(connection);
            // A round trip for TCP, and one for TLS 1.3.
            switches.travel(4);
            try (Socket secure = tls.getSocketFactory().createSocket(connection, null, true)) {
                converse(
                        connection,
                        new BufferedInputStream(secure.getInputStream()),
                        new BufferedOutputStream(secure.getOutputStream(), 16 * 1024));
            }
        } catch (IOException e) {
            // The client left, or does not trust us; it knows which.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            workers.discard(connection);
        }
    }

    private void converse(Socket connection, InputStream in, OutputStream out)
            throws IOException, InterruptedException {
        try {
            HttpMessage request;
            do {
                request = HttpMessage.read(in);
                if (request.header("Expect").equalsIgnoreCase("100-continue")) {
                    out.write("HTTP/1.1 100 Continue\r\n\r\n".getBytes(US_ASCII));
                    out.flush();
                }
                byte[] body = request.body(in, MAX_BODY);
                resetIfDown(connection);
                answer(connection, request, body)
                        .write(out, request.startLine().get(0).equals("HEAD"));
            } while (request.startLine().contains("HTTP/1.1")
                    && !request.header("Connection").equalsIgnoreCase("close"));
        } catch (ProtocolException e) {
            Problem.malformed("Bad HTTP request: " + e.getMessage())
                    .response()
                    .header("Connection", "close")
                    .write(out, false);
            // Closing with unread input would reset the connection before the client has read the reason.
            connection.setSoTimeout(1000);
            in.readNBytes(16 * MAX_BODY);
        }
    }

    private Response answer(Socket connection, HttpMessage request, byte[] body)
            throws IOException, InterruptedException {
        switches.travel(1);
        Response response;
        try {
            response = api.answer(request, body);
        } catch (Interception e) {
            response = e.response();
        }
        switches.travel(1);
        if (response == null) {
            throw reset(connection);
        }
        return response;
    }

    private void resetIfDown(Socket connection) throws IOException {
        if (switches.down()) {
            throw reset(connection);
        }
    }

    private static IOException reset(Socket connection) throws IOException {
        connection.setSoLinger(true, 0);
        connection.close();
        return new IOException("reset");
    }
}
