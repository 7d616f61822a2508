package dev.greenlock.internal.store.record;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.testing.EncryptionFixtures;
import java.net.URI;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RecordFormatTest {

    private static final String KEY = "ca/certificates/example.com";
    private static final Fields FIELDS = Fields.builder()
            .put("names", "example.com www.example.com")
            .put("note", "")
            .secret("key", "-----BEGIN-----\nabc\n-----END-----\n")
            .build();

    /** Records on users' disks look like this, so this text may never need to change. */
    private static final String VERSION_1 = """
            greenlock-record 1
            names: example.com www.example.com
            note:
            key (secret): -----BEGIN-----
             abc
             -----END-----\\n
            sha256 7dabd76f55b3f04b96ac0cf6f383412b10e58513716a9e2f3a680e12bfc19b9e
            """;

    /** Made with another AES-GCM implementation, from the description in docs/storage.md. */
    private static final String VERSION_1_ENCRYPTED = """
            greenlock-record 1
            key (encrypted): ee420b2cc6d6 Yq59dTVU0Be580/HOXtS8KieSvIJVZyLsO7mUQrM/3CR
            sha256 a3df67d1895af549521347779e26fd0fa1169341dc445280164d16469be6047a
            """;

    private static Fields decode(byte[] bytes) {
        return RecordFormat.decode(KEY, bytes, EncryptionKeys.NONE).fields();
    }

    @Test
    void versionOneIsWrittenAndReadAsDocumented() {
        assertThat(new String(RecordFormat.encode(KEY, FIELDS, null), UTF_8)).isEqualTo(VERSION_1);
        assertThat(decode(VERSION_1.getBytes(UTF_8))).isEqualTo(FIELDS);
        assertThat(RecordFormat.decode(
                                KEY,
                                VERSION_1_ENCRYPTED.getBytes(UTF_8),
                                EncryptionKeys.of(EncryptionFixtures.OLD, null))
                        .fields()
                        .get("key"))
                .isEqualTo("hello");
    }

    @Test
    void whatEditorsAndGitDoToTextChangesNothing() {
        for (String saved : List.of(
                VERSION_1.replace("\n", "\r\n"),
                "\uFEFF" + VERSION_1,
                "\uFEFF" + VERSION_1.replace("\n", "\r\n"),
                VERSION_1.strip(),
                VERSION_1 + "\n")) {
            assertThat(decode(saved.getBytes(UTF_8))).isEqualTo(FIELDS);
        }
    }

    @Test
    void anyTextSurvivesAlsoWhenLinesAreTrimmedAndConverted() {
        Random random = new Random(1);
        String alphabet = "\n\n\r  \t\\nu:é中\uFEFF\0\u2028\uD83D\uDE00a";
        for (int round = 0; round < 3000; round++) {
            String value = random.ints(random.nextInt(10), 0, alphabet.length())
                    .mapToObj(i -> "" + alphabet.charAt(i))
                    .collect(Collectors.joining());
            Fields fields = Fields.builder().put("a", value).secret("b", value).build();
            String saved = new String(RecordFormat.encode(KEY, fields, null), UTF_8)
                    .lines()
                    .map(String::stripTrailing)
                    .collect(Collectors.joining("\r\n"));
            assertThat(decode(saved.getBytes(UTF_8))).as(saved).isEqualTo(fields);
        }
    }

    @Test
    void everyFlippedBitAndEveryCutIsNoticed() {
        byte[] sound = VERSION_1.strip().getBytes(UTF_8);
        for (int at = 0; at < sound.length; at++) {
            byte[] cut = Arrays.copyOf(sound, at);
            assertThatThrownBy(() -> decode(cut)).isInstanceOf(DamagedRecordException.class);
            for (int bit = 0; bit < 8; bit++) {
                byte[] flipped = sound.clone();
                flipped[at] ^= (byte) (1 << bit);
                boolean higherVersion = new String(flipped, UTF_8).matches("(?s)greenlock-record [2-9]\n.*");
                assertThatThrownBy(() -> decode(flipped))
                        .isInstanceOf(higherVersion ? RecordLockedException.class : DamagedRecordException.class);
            }
        }
    }

    @Test
    void fieldsShowNoValues() {
        assertThat(FIELDS).hasToString("Fields[names, note, key]");
        assertThat(FIELDS.words("names")).containsExactly("example.com", "www.example.com");
        assertThat(FIELDS.words("note")).isEmpty();
    }

    @Test
    void namesBecomeDistinctLegalSegments() {
        String longName = "a".repeat(60) + "." + "b".repeat(60) + "." + "c".repeat(60);
        List<String> names = List.of(
                "example.com",
                "*.example.com",
                "_.example.com",
                "2001:db8::1",
                "2001-db8--1",
                "con.example.com",
                "../x",
                "",
                longName + ".com",
                longName + ".org");
        assertThat(names.stream().map(StoreKeys::segment))
                .doesNotHaveDuplicates()
                .allMatch(segment -> StoreKeys.isSegment(segment) && segment.length() <= 150)
                .startsWith("example.com", "_.example.com");
        assertThat(Stream.of("https://ca.test/a", "https://ca.test/b", "https://ca.test:8443/a", "https://[::1]/a")
                        .map(URI::create)
                        .map(StoreKeys::folder))
                .doesNotHaveDuplicates()
                .allMatch(StoreKeys::isSegment);
    }

    @Test
    void aSegmentIsWhatTheStoresContractAllows() {
        Stream<String> everyCharacter = Stream.iterate(0, c -> c < 0x180, c -> c + 1)
                .map(Character::toString)
                .flatMap(c -> Stream.of(c, c + "a", "a" + c));
        assertThat(Stream.concat(everyCharacter, Stream.of("", "a".repeat(200), "a".repeat(201))))
                .allMatch(text -> StoreKeys.isSegment(text) == text.matches("[a-z0-9_-][a-z0-9._-]{0,199}"));
    }
}
