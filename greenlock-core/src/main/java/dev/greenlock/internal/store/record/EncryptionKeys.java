package dev.greenlock.internal.store.record;

import dev.greenlock.internal.name.Printable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The keys that this instance was given. */
public final class EncryptionKeys {

    public static final EncryptionKeys NONE = new EncryptionKeys(null, List.of());

    /** In the place of a key or its id: no encryption. */
    public static final String OFF = "none";

    private static final String CURRENT = "greenlock.store.encryption-key";
    private static final String PREVIOUS = "greenlock.store.previous-encryption-key";

    private final @Nullable String targetKeyId;
    private final List<EncryptionKey> keys;

    private EncryptionKeys(@Nullable String targetKeyId, List<EncryptionKey> keys) {
        this.targetKeyId = targetKeyId;
        this.keys = keys;
    }

    /** Takes the two properties as typed; throws {@link SettingException} for a malformed or weak key. */
    public static EncryptionKeys of(@Nullable String current, @Nullable String previous) {
        List<EncryptionKey> keys = new ArrayList<>();
        String targetKeyId = null;
        if (current != null && current.strip().equalsIgnoreCase(OFF)) {
            targetKeyId = OFF;
        } else if (current != null && !current.isBlank()) {
            keys.add(EncryptionKey.parse(CURRENT, current.strip()));
            targetKeyId = keys.get(0).id();
        }
        if (previous != null && !previous.isBlank()) {
            keys.add(EncryptionKey.parse(PREVIOUS, previous.strip()));
        }
        return new EncryptionKeys(targetKeyId, List.copyOf(keys));
    }

    /** The id of the key that the store should be under, {@link #OFF}, or null to leave it as it is. */
    public @Nullable String targetKeyId() {
        return targetKeyId;
    }

    public boolean hasPrevious() {
        return keys.stream().anyMatch(key -> !key.id().equals(targetKeyId));
    }

    EncryptionKey require(String id, String what) {
        for (EncryptionKey key : keys) {
            if (key.id().equals(id)) {
                return key;
            }
        }
        String ours = keys.isEmpty()
                ? "no key is set"
                : "this instance has only "
                        + keys.stream().map(EncryptionKey::id).collect(Collectors.joining(" and "));
        throw new RecordLockedException(what + " is encrypted with the key whose id is " + Printable.line(id) + ", but "
                + ours + ". It is left untouched. Set " + CURRENT + " to that key, or " + PREVIOUS
                + " if you are changing keys.");
    }
}
