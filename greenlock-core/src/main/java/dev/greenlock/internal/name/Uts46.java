package dev.greenlock.internal.name;

import com.ibm.icu.text.IDNA;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Maps Unicode names as browsers do. {@code java.net.IDN} would turn faß.de into fass.de, another domain. */
final class Uts46 {

    private static final IDNA MAPPING =
            IDNA.getUTS46Instance(IDNA.NONTRANSITIONAL_TO_ASCII | IDNA.CHECK_BIDI | IDNA.CHECK_CONTEXTJ);

    /** What {@link Names} checks itself, with a better message. */
    private static final Set<IDNA.Error> CHECKED_LATER = EnumSet.of(
            IDNA.Error.EMPTY_LABEL,
            IDNA.Error.LABEL_TOO_LONG,
            IDNA.Error.DOMAIN_NAME_TOO_LONG,
            IDNA.Error.LEADING_HYPHEN,
            IDNA.Error.TRAILING_HYPHEN,
            IDNA.Error.HYPHEN_3_4);

    private Uts46() {}

    static @Nullable String toAscii(String name) {
        IDNA.Info info = new IDNA.Info();
        try {
            String ascii = MAPPING.nameToASCII(name, new StringBuilder(), info).toString();
            return CHECKED_LATER.containsAll(info.getErrors()) ? ascii : null;
        } catch (com.ibm.icu.util.ICUException tooLong) {
            return null;
        }
    }
}
