package dev.greenlock.internal.pem;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.Arrays;

/** The one place where a file that a user wrote becomes text. */
public final class TextDecoder {

    /** Room for a sites file of 100,000 sites. */
    public static final int MAX_BYTES = 32 << 20;

    private static final Charset UTF_32BE = Charset.forName("UTF-32BE");
    private static final Charset UTF_32LE = Charset.forName("UTF-32LE");

    private TextDecoder() {}

    /** Reads to the end, or throws {@link PemException} once there is more than the limit. */
    public static byte[] read(InputStream in, int maxBytes) throws IOException {
        byte[] bytes = in.readNBytes(maxBytes + 1);
        requireAtMost(bytes.length, maxBytes);
        return bytes;
    }

    /**
     * Takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. Every line of the result ends in LF. A code
     * page is not guessed at: its letters become U+FFFD, which is harmless in a comment and invalid in a name.
     */
    public static String decode(byte[] bytes) {
        requireAtMost(bytes.length, MAX_BYTES);
        // Marks go wherever they are: joining two files leaves one in the middle.
        return new String(bytes, charsetOf(bytes))
                .replace("\uFEFF", "")
                .replace("\r\n", "\n")
                .replace('\r', '\n');
    }

    /** Throws {@link PemException}. */
    public static void requireAtMost(long size, int maxBytes) {
        if (size > maxBytes) {
            throw new PemException("it is larger than " + (maxBytes >> 20) + " MB");
        }
    }

    /** Without a mark the zero bytes tell, since all our formats begin with ASCII. */
    private static Charset charsetOf(byte[] bytes) {
        int first = ByteBuffer.wrap(Arrays.copyOf(bytes, 4)).getInt();
        boolean wide = bytes.length >= 4;
        if (wide && (first == 0x0000FEFF || (first != 0 && first >>> 8 == 0))) {
            return UTF_32BE;
        }
        if (wide && (first == 0xFFFE0000 || (first != 0 && first << 8 == 0))) {
            return UTF_32LE;
        }
        if (first >>> 16 == 0xFEFF || (wide && bytes[0] == 0 && bytes[1] != 0)) {
            return UTF_16BE;
        }
        if (first >>> 16 == 0xFFFE || (wide && bytes[0] != 0 && bytes[1] == 0)) {
            return UTF_16LE;
        }
        return UTF_8;
    }
}
