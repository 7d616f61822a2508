package dev.greenlock.internal.name;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.store.record.StoreKeys;
import java.util.Locale;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;

class NamesPropertiesTest {

    @Provide
    Arbitrary<String> cleanNames() {
        return Arbitraries.strings()
                .withCharRange('a', 'z')
                .ofMinLength(1)
                .ofMaxLength(60)
                .list()
                .ofMinSize(2)
                .ofMaxSize(4)
                .map(labels -> String.join(".", labels));
    }

    /** Near enough to names that many are valid, with all that could do harm mixed in. */
    @Provide
    Arbitrary<String> nearNames() {
        Arbitrary<String> harmful = Arbitraries.of(
                "..", "/", "\\", "\r\n", "\0", " ", "*.", "%2e", "_", ":", "$(", "'", "\u2028", "\u202e", "／", "℀",
                "xn--");
        Arbitrary<String> harmless = Arbitraries.of("a", "Z", "shop", "1", "-x", ".com", "ü", "ß", "İ", "。b");
        return Arbitraries.frequencyOf(Tuple.of(1, harmful), Tuple.of(6, harmless))
                .list()
                .ofMaxSize(8)
                .map(parts -> String.join("", parts));
    }

    @Property(seed = "8555", tries = 500)
    void caseSpacesAndATrailingDotMakeNoDifference(@ForAll("cleanNames") String name) {
        assertThat(Names.normalize(" " + name.toUpperCase(Locale.ROOT) + ".\t")).isEqualTo(name);
    }

    @Property(seed = "8555", tries = 5000)
    void whateverIsAcceptedIsSafeEverywhereAndStable(@ForAll("nearNames") String typed) {
        String clean = Names.normalizeOrNull(typed);
        if (clean != null) {
            assertThat(clean).matches("(\\*\\.)?[a-z0-9-]+(\\.[a-z0-9-]+)*|[0-9a-f:]+");
            assertThat(Names.normalize(clean)).isEqualTo(clean);
            assertThat(StoreKeys.segment(clean)).matches("[a-z0-9_-][a-z0-9._-]*");
        }
    }

    @Property(seed = "8555", tries = 2000)
    void anyTextIsQuotedOnOneBoundedLine(@ForAll String text) {
        Names.normalizeOrNull(text);

        assertThat(Printable.quote(text))
                .doesNotContainPattern("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]")
                .hasSizeLessThan(2500);
    }
}
