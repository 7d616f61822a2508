package dev.greenlock.internal.tls;

import dev.greenlock.CertifiedKey;
import java.nio.ByteBuffer;

/** How one ClientHello is answered. It is made once, so a renewal can never mix a key with another's chain. */
public sealed interface HandshakeDecision {

    /** Shake hands as this clean name, with this pair. */
    record Serve(String name, CertifiedKey certifiedKey) implements HandshakeDecision {}

    /** Send a fatal alert, and close. */
    enum Alert implements HandshakeDecision {
        DECODE_ERROR(50),
        /** The name may be ours, but its certificate is not there yet. */
        INTERNAL_ERROR(80),
        UNRECOGNIZED_NAME(112);

        private final byte code;

        Alert(int code) {
            this.code = (byte) code;
        }

        /** The alert as a whole record; before a ServerHello, records are not encrypted. */
        public ByteBuffer toRecord() {
            return ByteBuffer.wrap(new byte[] {21, 3, 3, 0, 2, 2, code});
        }
    }
}
