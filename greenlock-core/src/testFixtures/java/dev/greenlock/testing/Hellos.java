package dev.greenlock.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;

/** ClientHellos as the JDK writes them, and ways to cut them up. */
public final class Hellos {

    private static final SSLContext CONTEXT = TlsClient.trusting().context();

    private Hellos() {}

    /** The handshake message, without record headers. */
    public static byte[] message(String sni, List<String> alpn) {
        SSLEngine engine = CONTEXT.createSSLEngine();
        engine.setUseClientMode(true);
        SSLParameters parameters = engine.getSSLParameters();
        parameters.setServerNames(sni == null ? List.of() : List.of(new SNIServerName(0, sni.getBytes(UTF_8)) {}));
        parameters.setApplicationProtocols(alpn.toArray(String[]::new));
        engine.setSSLParameters(parameters);
        ByteBuffer wire = ByteBuffer.allocate(100_000);
        try {
            do {
                engine.wrap(ByteBuffer.allocate(0), wire);
            } while (engine.getHandshakeStatus() == HandshakeStatus.NEED_WRAP);
        } catch (SSLException e) {
            throw new IllegalStateException(e);
        }
        return payload(Arrays.copyOf(wire.array(), wire.position()));
    }

    /** What whole records carry. */
    public static byte[] payload(byte[] records) {
        ByteArrayOutputStream payload = new ByteArrayOutputStream();
        for (int at = 0; at < records.length; ) {
            int length = Short.toUnsignedInt(ByteBuffer.wrap(records).getShort(at + 3));
            payload.write(records, at + 5, length);
            at += 5 + length;
        }
        return payload.toByteArray();
    }

    /** The message in handshake records of the given sizes. */
    public static byte[] records(byte[] message, IntSupplier size) {
        ByteArrayOutputStream wire = new ByteArrayOutputStream();
        for (int at = 0; at < message.length; ) {
            int length = Math.min(size.getAsInt(), message.length - at);
            wire.writeBytes(new byte[] {22, 3, 3, (byte) (length >> 8), (byte) length});
            wire.write(message, at, length);
            at += length;
        }
        return wire.toByteArray();
    }

    /** ALPN protocols that no server knows, to make a hello about this much longer. */
    public static List<String> padding(int bytes) {
        return IntStream.range(0, bytes / 200)
                .mapToObj(i -> String.format("%0199d", i))
                .toList();
    }
}
