package dev.greenlock.internal.name;

import java.util.List;

/** What a native image needs for names. It is here because shading rewrites ICU's paths in this module alone. */
public final class NameHints {

    public static final List<String> RESOURCES = List.of(
            "dev/greenlock/internal/name/effective_tld_names.dat",
            "com/ibm/icu/ICUConfig.properties",
            "com/ibm/icu/impl/data/icudata/nfc.nrm",
            "com/ibm/icu/impl/data/icudata/uts46.nrm",
            "com/ibm/icu/impl/data/icudata/ubidi.icu",
            "com/ibm/icu/impl/data/icudata/uprops.icu");

    private NameHints() {}
}
