package dev.greenlock.internal.store.record;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.Digests;
import dev.greenlock.internal.support.SettingException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HexFormat;
import java.util.stream.IntStream;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** One AES-256 key. A value is written as the key's id, a space, and Base64 of nonce, ciphertext and tag. */
public final class EncryptionKey {

    private static final int NONCE = 12;
    private static final SecureRandom RANDOM = new SecureRandom();

    private final SecretKeySpec secret;
    private final String id;

    private EncryptionKey(byte[] bytes) {
        this.secret = new SecretKeySpec(bytes, "AES");
        this.id = Digests.sha256Hex("greenlock key id " + HexFormat.of().formatHex(bytes))
                .substring(0, 12);
    }

    static EncryptionKey parse(String property, String text) {
        if (text.startsWith("${")) {
            throw new SettingException(
                    property + " holds a placeholder that nothing filled in.",
                    "Set the environment variable or property that it names, to the key that the store is encrypted"
                            + " with. Only for a store that has none yet, make one with: openssl rand -base64 32");
        }
        byte[] bytes;
        try {
            bytes = text.length() == 64
                    ? HexFormat.of().parseHex(text)
                    : Base64.getDecoder().decode(text.replace('-', '+').replace('_', '/'));
        } catch (IllegalArgumentException e) {
            bytes = new byte[0];
        }
        String remedy = "Make a key with: openssl rand -base64 32";
        if (bytes.length != 32) {
            throw new SettingException(property + " is not 32 bytes in Base64 or hex; a password will not do.", remedy);
        }
        if (looksLikePassphrase(bytes)) {
            throw new SettingException(property + " is weak: its bytes are text or a pattern, not random.", remedy);
        }
        return new EncryptionKey(bytes);
    }

    /** Fewer than one random key in 10^13 is turned away. */
    private static boolean looksLikePassphrase(byte[] bytes) {
        return IntStream.range(0, bytes.length).allMatch(i -> bytes[i] >= ' ')
                || IntStream.range(1, bytes.length)
                                .map(i -> (bytes[i] - bytes[i - 1]) & 0xff)
                                .distinct()
                                .count()
                        < 14;
    }

    static String idIn(String encrypted) {
        return encrypted.substring(0, encrypted.indexOf(' '));
    }

    public String id() {
        return id;
    }

    String encrypt(String key, String field, String value) {
        byte[] nonce = new byte[NONCE];
        RANDOM.nextBytes(nonce);
        try {
            byte[] sealed = cipher(Cipher.ENCRYPT_MODE, nonce, key, field).doFinal(value.getBytes(UTF_8));
            byte[] all = ByteBuffer.allocate(NONCE + sealed.length)
                    .put(nonce)
                    .put(sealed)
                    .array();
            return id + " " + Base64.getEncoder().encodeToString(all);
        } catch (GeneralSecurityException e) {
            throw unavailable(e);
        }
    }

    String decrypt(String key, String field, String encrypted) {
        byte[] all = Base64.getDecoder().decode(encrypted.substring(id.length() + 1));
        if (all.length < NONCE + 16) {
            throw new DamagedRecordException("an encrypted field is cut short");
        }
        try {
            return new String(
                    cipher(Cipher.DECRYPT_MODE, all, key, field).doFinal(all, NONCE, all.length - NONCE), UTF_8);
        } catch (AEADBadTagException e) {
            // The id has shown that this is the right key.
            throw new DamagedRecordException("its field '" + field + "' was altered, or encrypted for another record");
        } catch (GeneralSecurityException e) {
            throw unavailable(e);
        }
    }

    private Cipher cipher(int mode, byte[] nonce, String key, String field) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
        cipher.init(mode, secret, new GCMParameterSpec(128, nonce, 0, NONCE));
        cipher.updateAAD((key + "\n" + field).getBytes(UTF_8));
        return cipher;
    }

    private static StoreException unavailable(GeneralSecurityException e) {
        return new StoreException(
                "This JVM cannot use AES-256-GCM: " + Printable.cause(e) + ". Check its security providers.", e);
    }
}
