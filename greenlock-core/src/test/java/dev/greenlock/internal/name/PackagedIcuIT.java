package dev.greenlock.internal.name;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.ibm.icu.impl.Punycode;
import com.ibm.icu.lang.UCharacter;
import com.ibm.icu.text.StringPrepParseException;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The jar carries a part of ICU. Alone in a class loader, it must answer as the classes here do with the whole. */
class PackagedIcuIT {

    /** Around a character: nothing, Latin, Hebrew, Arabic with a non-joiner on either side, and a joiner after it. */
    private static final List<List<String>> CONTEXTS = List.of(
            List.of("", ""),
            List.of("a", "\u0301.example"),
            List.of("\u05D0", "\u05D0.example"),
            List.of("\u0628", "\u200C\u0628"),
            List.of("\u0628\u200C", ""),
            List.of("\u0915", "\u200D"));

    private static URLClassLoader jar;
    private static Method packaged;

    @BeforeAll
    static void openTheJar() throws Exception {
        Path file = Path.of(System.getProperty("packaged.jar", "target/packaged.jar"));
        assertThat(file).as("the jar, which mvn verify makes and names").isRegularFile();
        jar = new URLClassLoader(new URL[] {file.toUri().toURL()}, ClassLoader.getPlatformClassLoader());
        packaged = jar.loadClass(Uts46.class.getName()).getDeclaredMethod("toAscii", String.class);
        packaged.setAccessible(true);
    }

    @AfterAll
    static void closeTheJar() throws IOException {
        if (jar != null) {
            jar.close();
        }
    }

    /** The answer, which is the same from both. */
    private static String compare(String name) throws ReflectiveOperationException {
        String whole = Uts46.toAscii(name);
        Object part = packaged.invoke(null, name);
        if (!Objects.equals(part, whole)) {
            assertThat(part).as(Printable.quote(name)).isEqualTo(whole);
        }
        return whole;
    }

    private static boolean isAssigned(int point) {
        int type = UCharacter.getType(point);
        return type != UCharacter.UNASSIGNED && type != UCharacter.PRIVATE_USE;
    }

    @Test
    void everyCodePoint() throws ReflectiveOperationException {
        int[] accepted = new int[CONTEXTS.size()];
        for (int point = 0; point <= Character.MAX_CODE_POINT; point++) {
            for (int i = 0; i < (isAssigned(point) ? CONTEXTS.size() : 1); i++) {
                String ascii = compare(String.join(Character.toString(point), CONTEXTS.get(i)));
                if (ascii != null) {
                    accepted[i]++;
                    compare(ascii);
                }
            }
        }

        assertThat(IntStream.of(accepted)).allMatch(count -> count > 50);
    }

    @Test
    void randomNamesAndTheirPunycode() throws ReflectiveOperationException, StringPrepParseException {
        int[] assigned = IntStream.range(0, 0x20000)
                .filter(point -> isAssigned(point) && UCharacter.getType(point) != UCharacter.SURROGATE)
                .toArray();
        int[] special = ".-0aAß\u03C2\u200C\u200D\u00AD\u3002\u0301\u0323\u094D\u0660\u06F0\u00B7"
                .codePoints()
                .toArray();
        Random random = new Random(46);
        for (int i = 0; i < 100_000; i++) {
            StringBuilder name = new StringBuilder();
            // Neighbours are mostly of one script, so they combine and reorder.
            int script = random.nextInt(assigned.length / (i % 2 == 0 ? 1 : 20) - 128);
            for (int length = random.nextInt(1, 10); length > 0; length--) {
                name.appendCodePoint(
                        random.nextInt(4) == 0
                                ? special[random.nextInt(special.length)]
                                : assigned[script + random.nextInt(128)]);
            }
            compare(name.toString());
            compare("xn--" + Punycode.encode(name, null));
            compare("xn--" + Long.toString(random.nextLong() >>> random.nextInt(64), 36));
        }
    }

    @Test
    void namesThatMakeIcuThrow() throws ReflectiveOperationException {
        for (String name : List.of("ü".repeat(2000), "xn--" + "a".repeat(2040), "xn--" + "9".repeat(50), "xn--ü")) {
            assertThat(compare(name)).isNull();
        }
    }

    @Test
    void itIsNotTransitional() throws ReflectiveOperationException {
        assertThat(compare("faß.de")).isEqualTo("xn--fa-hia.de");
    }

    @Test
    void whatANativeImageIsToldToKeepIsThere() throws ReflectiveOperationException {
        List<?> hinted = (List<?>)
                jar.loadClass(NameHints.class.getName()).getField("RESOURCES").get(null);

        assertThat(hinted)
                .hasSameSizeAs(NameHints.RESOURCES)
                .allSatisfy(name -> assertThat(jar.findResource((String) name)).isNotNull());
    }

    @Test
    void itHasItsLicenceAndCannotClashWithTheApplicationsIcu() throws IOException {
        try (InputStream licence = jar.getResourceAsStream("META-INF/LICENSE-ICU")) {
            assertThat(new String(licence.readAllBytes(), UTF_8)).contains("UNICODE LICENSE V3");
        }
        assertThat(jar.findResource("com/ibm/icu/text/IDNA.class")).isNull();
        assertThat(jar.findResource("com/ibm/icu/ICUConfig.properties")).isNull();
    }
}
