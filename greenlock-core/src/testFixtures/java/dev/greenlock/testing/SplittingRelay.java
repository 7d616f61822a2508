package dev.greenlock.testing;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Passes TLS on, with each ClientHello cut where Ethernet would cut it, and notes how each server answered. */
public final class SplittingRelay implements AutoCloseable {

    public static final int SEGMENT_BYTES = 1460;

    private static final int HEADER_BYTES = 5;
    private static final int HANDSHAKE = 22;
    private static final int KEY_SHARE = 51;

    /** @param group the key exchange that the server chose, by its number in the IANA registry */
    public record Handshake(int helloBytes, int group) {}

    private final ServerSocket front = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<Handshake> handshakes = new CopyOnWriteArrayList<>();

    /** @param between runs between the two parts, and should give the server time to read the first */
    public SplittingRelay(int port, Callable<?> between) throws IOException {
        threads.submit(() -> {
            while (true) {
                Socket client = front.accept();
                threads.submit(() -> relay(client, port, between));
            }
        });
    }

    public int port() {
        return front.getLocalPort();
    }

    public List<Handshake> handshakes() {
        return handshakes;
    }

    private long relay(Socket client, int port, Callable<?> between) throws Exception {
        try (client;
                Socket server = new Socket(InetAddress.getLoopbackAddress(), port)) {
            server.setTcpNoDelay(true);
            OutputStream toServer = server.getOutputStream();
            byte[] hello = readRecord(client.getInputStream());
            int cut = Math.min(SEGMENT_BYTES, hello.length);
            toServer.write(hello, 0, cut);
            between.call();
            toServer.write(hello, cut, hello.length - cut);
            threads.submit(() -> {
                try (server) {
                    return client.getInputStream().transferTo(toServer);
                }
            });
            byte[] answer = readRecord(server.getInputStream());
            handshakes.add(new Handshake(hello.length, group(ByteBuffer.wrap(answer))));
            client.getOutputStream().write(answer);
            return server.getInputStream().transferTo(client.getOutputStream());
        }
    }

    private static byte[] readRecord(InputStream in) throws IOException {
        byte[] header = in.readNBytes(HEADER_BYTES);
        byte[] body = in.readNBytes(Short.toUnsignedInt(ByteBuffer.wrap(header).getShort(3)));
        return ByteBuffer.allocate(HEADER_BYTES + body.length)
                .put(header)
                .put(body)
                .array();
    }

    /** Of a TLS 1.3 ServerHello, or -1. */
    private static int group(ByteBuffer record) {
        if (record.get(0) != HANDSHAKE) {
            return -1;
        }
        // After the message's header, the version and the random; then the cipher, the compression and a length.
        int sessionId = HEADER_BYTES + 4 + 2 + 32;
        int extensions = sessionId + 1 + record.get(sessionId) + 2 + 1 + 2;
        for (int at = extensions; at < record.limit(); at += 4 + Short.toUnsignedInt(record.getShort(at + 2))) {
            if (record.getShort(at) == KEY_SHARE) {
                return Short.toUnsignedInt(record.getShort(at + 4));
            }
        }
        return -1;
    }

    @Override
    public void close() throws IOException {
        front.close();
        threads.shutdownNow();
    }
}
