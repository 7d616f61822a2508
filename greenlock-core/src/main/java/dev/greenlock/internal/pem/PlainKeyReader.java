package dev.greenlock.internal.pem;

import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the keys that we write ourselves without BouncyCastle, whose signed jar is slow to open. */
final class PlainKeyReader {

    private PlainKeyReader() {}

    /** Null unless it is an EC or RSA key just as the JDK encodes it; {@link PrivateKeyReader} judges all others. */
    static @Nullable PrivateKey read(PemBlock block) {
        if (!block.label().equals("PRIVATE KEY") || block.dekInfo() != null) {
            return null;
        }
        byte[] der = block.content();
        for (String algorithm : List.of("EC", "RSA")) {
            try {
                PrivateKey key = KeyFactory.getInstance(algorithm).generatePrivate(new PKCS8EncodedKeySpec(der));
                return Arrays.equals(key.getEncoded(), der) ? key : null;
            } catch (GeneralSecurityException | RuntimeException anotherKind) {
                // The next may take it.
            }
        }
        return null;
    }
}
