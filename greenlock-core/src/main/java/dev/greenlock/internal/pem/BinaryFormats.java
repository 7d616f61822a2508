package dev.greenlock.internal.pem;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Tells the binary formats of keys and certificates apart. Unlike their readers, it loads no BouncyCastle. */
final class BinaryFormats {

    private BinaryFormats() {}

    /** By its first bytes, so that one that is cut short counts too. PKCS#12 is a SEQUENCE that begins with version 3. */
    static boolean isKeyStore(byte[] file) {
        if (!isDer(file)) {
            return javaType(file) != null;
        }
        int content = 2 + (file[1] < 0 ? file[1] & 0x7F : 0);
        return file.length >= content + 4 && ByteBuffer.wrap(file).getInt(content) == 0x02010330;
    }

    /** A SEQUENCE begins with the digit 0, but no text goes on with a long length, or with an INTEGER's tag. */
    static boolean isDer(byte[] file) {
        return file.length > 2 && file[0] == '0' && ((file[1] & 0xFC) == 0x80 || file[2] == 0x02);
    }

    static @Nullable String javaType(byte[] file) {
        return switch (file.length < 4 ? 0 : ByteBuffer.wrap(file).getInt()) {
            case 0xFEEDFEED -> "JKS";
            case 0xCECECECE -> "JCEKS";
            default -> null;
        };
    }
}
