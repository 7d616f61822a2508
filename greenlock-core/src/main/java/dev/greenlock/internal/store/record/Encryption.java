package dev.greenlock.internal.store.record;

import org.jspecify.annotations.Nullable;

/**
 * Decides which key a store's secrets are written under. A marker record names it, so that a wrong key is noticed
 * before it is used, and so that all instances write alike during a rolling restart: each one proposes its own key
 * once, after it starts, and from then on follows the marker.
 */
public final class Encryption {

    public static final String MARKER = "meta/encryption";
    public static final String KEY_ID = "key-id";

    private final Records records;
    private final EncryptionKeys keys;
    private volatile boolean proposed;
    private volatile Runnable onNewMarker = () -> {};

    Encryption(Records records, EncryptionKeys keys) {
        this.records = records;
        this.keys = keys;
    }

    public static Fields markerFor(String keyId) {
        return Fields.builder().put(KEY_ID, keyId).build();
    }

    public void onNewMarker(Runnable listener) {
        this.onNewMarker = listener;
    }

    public EncryptionKeys keys() {
        return keys;
    }

    /** The key to write with now, or null for none; throws {@link RecordLockedException} if we lack it. */
    public @Nullable EncryptionKey writingKey() {
        while (true) {
            Stored<Fields> marker = marker();
            String id = marker == null ? EncryptionKeys.OFF : marker.value().get(KEY_ID);
            EncryptionKey key = id.equals(EncryptionKeys.OFF) ? null : keys.require(id, "The certificate store");
            String wanted = keys.targetKeyId();
            // A marker that went missing must not switch encryption off.
            if (wanted == null || wanted.equals(id) || (proposed && marker != null)) {
                proposed = true;
                return key;
            }
            if (records.replace(MARKER, marker, markerFor(wanted))) {
                proposed = true;
                onNewMarker.run();
            }
        }
    }

    public @Nullable Stored<Fields> marker() {
        return records.read(MARKER, fields -> {
            fields.get(KEY_ID);
            return fields;
        });
    }
}
