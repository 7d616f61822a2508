package dev.greenlock.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.HexFormat;

/** PROXY protocol headers, as a load balancer writes them. */
public final class ProxyHeaderBytes {

    private static final String SIGNATURE = "0d0a0d0a000d0a515549540a";

    private ProxyHeaderBytes() {}

    public static byte[] v1(InetSocketAddress source, InetSocketAddress destination) {
        return "PROXY TCP%d %s %s %d %d\r\n"
                .formatted(
                        source.getAddress() instanceof Inet4Address ? 4 : 6,
                        source.getAddress().getHostAddress(),
                        destination.getAddress().getHostAddress(),
                        source.getPort(),
                        destination.getPort())
                .getBytes(ISO_8859_1);
    }

    /** Each value goes into a TLV of a type that is kept for private use. */
    public static byte[] v2(InetSocketAddress source, InetSocketAddress destination, byte[]... values) {
        byte[] body = join(
                source.getAddress().getAddress(),
                destination.getAddress().getAddress(),
                twoBytes(source.getPort()),
                twoBytes(destination.getPort()));
        for (byte[] value : values) {
            body = join(body, new byte[] {(byte) 0xe7}, twoBytes(value.length), value);
        }
        return join(v2(source.getAddress() instanceof Inet4Address ? "2111" : "2121"), twoBytes(body.length), body);
    }

    /** The signature of version 2, and then these bytes. */
    public static byte[] v2(String hex) {
        return HexFormat.of().parseHex(SIGNATURE + hex.replace(" ", ""));
    }

    public static byte[] join(byte[]... parts) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        for (byte[] part : parts) {
            all.writeBytes(part);
        }
        return all.toByteArray();
    }

    private static byte[] twoBytes(int value) {
        return ByteBuffer.allocate(2).putShort((short) value).array();
    }
}
