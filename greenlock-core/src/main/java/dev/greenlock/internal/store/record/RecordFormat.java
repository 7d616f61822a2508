package dev.greenlock.internal.store.record;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.support.Digests;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Fields to bytes and back. docs/storage.md describes the format, which every later version must still read. */
public final class RecordFormat {

    private static final String MAGIC = "greenlock-record ";
    private static final String HEADER = MAGIC + "1\n";
    private static final String CHECKSUM = "sha256 ";
    private static final String SECRET = " (secret)";
    private static final String ENCRYPTED = " (encrypted)";
    private static final Pattern VERSION = Pattern.compile(MAGIC + "([1-9][0-9]{0,8})(?![^\n ])");

    private RecordFormat() {}

    /** Secret fields are encrypted with {@code cipher}, or written as they are if it is null. */
    public static byte[] encode(String key, Fields fields, @Nullable EncryptionKey cipher) {
        StringBuilder text = new StringBuilder(HEADER);
        for (String name : fields.names()) {
            String value = escape(fields.get(name));
            text.append(name);
            if (fields.isSecret(name) && cipher != null) {
                text.append(ENCRYPTED);
                value = cipher.encrypt(key, name, value);
            } else if (fields.isSecret(name)) {
                text.append(SECRET);
            }
            text.append(value.isEmpty() ? ":" : ": ").append(value).append('\n');
        }
        byte[] bytes = (text + CHECKSUM + Digests.sha256Hex(text.toString()) + "\n").getBytes(UTF_8);
        if (bytes.length > StoreKeys.MAX_VALUE) {
            throw new StoreException("The record " + key + " was not written: it is larger than 1 MiB.");
        }
        return bytes;
    }

    /** Throws {@link DamagedRecordException} or {@link RecordLockedException}. */
    public static Decoded decode(String key, byte[] bytes, EncryptionKeys keys) {
        String body = verifiedBody(key, text(bytes));
        Fields.Builder fields = Fields.builder();
        String keyId = null;
        for (int start = 0, end; start < body.length(); start = end + 1) {
            end = body.indexOf('\n', start);
            while (body.startsWith(" ", end + 1)) {
                end = body.indexOf('\n', end + 1);
            }
            int colon = body.indexOf(':', start);
            if (colon < 0 || colon > end) {
                throw new DamagedRecordException("it has a line that is no field");
            }
            String name = body.substring(start, colon);
            String value = body.substring(Math.min(colon + 2, end), end);
            try {
                if (name.endsWith(ENCRYPTED)) {
                    name = name.substring(0, name.length() - ENCRYPTED.length());
                    keyId = EncryptionKey.idIn(value);
                    EncryptionKey cipher = keys.require(keyId, "The record " + key);
                    fields.secret(name, unescape(cipher.decrypt(key, name, value)));
                } else if (name.endsWith(SECRET)) {
                    fields.secret(name.substring(0, name.length() - SECRET.length()), unescape(value));
                } else {
                    fields.put(name, unescape(value));
                }
            } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
                throw new DamagedRecordException("it has a malformed field");
            }
        }
        return new Decoded(fields.build(), keyId);
    }

    /** Tells our records, sound or not, from other files in the same folder. */
    public static boolean looksLikeRecord(byte[] bytes) {
        return text(bytes).startsWith(MAGIC);
    }

    public static boolean hasPlainSecret(byte[] bytes) {
        return text(bytes).contains(SECRET + ":");
    }

    private static String text(byte[] bytes) {
        String text = new String(bytes, UTF_8).replace("\r\n", "\n");
        return text.startsWith("\uFEFF") ? text.substring(1) : text;
    }

    private static String verifiedBody(String key, String text) {
        if (!text.startsWith(HEADER)) {
            Matcher version = VERSION.matcher(text);
            if (version.lookingAt() && !version.group(1).equals("1")) {
                throw new RecordLockedException("The record " + key + " has format version " + version.group(1)
                        + ", and this Greenlock reads only version 1. It is left untouched. Upgrade Greenlock.");
            }
            throw new DamagedRecordException(text.isEmpty() ? "it is empty" : "its first line is not a record's");
        }
        String trimmed = text.stripTrailing();
        int last = trimmed.lastIndexOf('\n') + 1;
        if (!trimmed.substring(last).equals(CHECKSUM + Digests.sha256Hex(trimmed.substring(0, last)))) {
            throw new DamagedRecordException("its checksum does not match");
        }
        return trimmed.substring(HEADER.length(), last);
    }

    /** Leaves nothing that an editor might trim or convert: no blank line, trailing space or invisible character. */
    private static String escape(String value) {
        StringBuilder out = new StringBuilder(value.length() + 32);
        for (int i = 0; i < value.length(); i++) {
            char c = value.charAt(i);
            boolean endsLine = i + 1 == value.length() || value.charAt(i + 1) == '\n';
            if (c == '\n') {
                out.append(endsLine || i == 0 ? "\\n" : "\n ");
            } else if (c == '\\') {
                out.append("\\\\");
            } else if ((c > ' ' && c < 0x7f) || (c == ' ' && !endsLine) || Character.isLetterOrDigit(c)) {
                out.append(c);
            } else {
                out.append("\\u").append(HexFormat.of().toHexDigits(c));
            }
        }
        return out.toString();
    }

    private static String unescape(String text) {
        StringBuilder out = new StringBuilder(text.length());
        int i = 0;
        while (i < text.length()) {
            char c = text.charAt(i++);
            if (c != '\\') {
                out.append(c);
                i += c == '\n' ? 1 : 0;
                continue;
            }
            switch (text.charAt(i++)) {
                case 'n' -> out.append('\n');
                case '\\' -> out.append('\\');
                case 'u' -> {
                    out.append((char) HexFormat.fromHexDigits(text, i, i + 4));
                    i += 4;
                }
                default -> throw new IllegalArgumentException("unknown escape");
            }
        }
        return out.toString();
    }

    /** The fields, and the id of the key that their secrets were under, if any. */
    public record Decoded(Fields fields, @Nullable String keyId) {}
}
