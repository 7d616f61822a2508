package dev.greenlock.internal.store.record;

import dev.greenlock.internal.support.Digests;
import dev.greenlock.spi.CertificateStore;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Keeps what was damaged under {@code damaged/}: as it was, or inside encrypted records where the store has a key. */
public final class DamagedRecords {

    public static final String FOLDER = "damaged/";
    static final String CONTENT = "damaged-content";

    /** Base64 twice over still fits into a record. */
    private static final int PART = 500_000;

    private final CertificateStore store;
    private final Encryption encryption;
    private final BiConsumer<String, String> report;

    DamagedRecords(CertificateStore store, Encryption encryption, BiConsumer<String, String> report) {
        this.store = store;
        this.encryption = encryption;
        this.report = report;
    }

    public static String quarantineKey(String key, String unique) {
        return FOLDER + StoreKeys.readable(key, 150) + "."
                + Digests.sha256Hex(key + unique).substring(0, 12);
    }

    public static String message(String key, String reason, String place) {
        return "The stored record " + key + " is damaged: " + reason + ". It was moved to " + place
                + " and counts as absent. Check the disk, and whatever else writes to the store.";
    }

    /** Copies first and deletes second, so a crash loses nothing. Whoever deletes it reports it. */
    public void setAside(String key, byte[] bytes, String reason) {
        String place = quarantineKey(key, HexFormat.of().formatHex(Digests.sha256(bytes)));
        // The marker holds no secret, and cannot be asked about itself.
        EncryptionKey cipher = key.equals(Encryption.MARKER) ? null : encryption.writingKey();
        if (cipher == null) {
            store.replace(place, null, bytes);
        } else {
            wrap(place, null, bytes, cipher);
        }
        if (store.replace(key, bytes, null)) {
            report.accept(key, message(key, reason, place));
        }
    }

    /** Damage can hide which part is the private key, so the whole is encrypted. */
    public void wrap(String place, byte @Nullable [] expected, byte[] bytes, EncryptionKey cipher) {
        for (int part = Math.max(0, bytes.length - 1) / PART; part >= 0; part--) {
            byte[] content = Arrays.copyOfRange(bytes, part * PART, Math.min(bytes.length, (part + 1) * PART));
            Fields fields = Fields.builder()
                    .secret(CONTENT, Base64.getEncoder().encodeToString(content))
                    .build();
            String key = part == 0 ? place : place + ".part" + (part + 1);
            store.replace(key, part == 0 ? expected : null, RecordFormat.encode(key, fields, cipher));
        }
    }
}
