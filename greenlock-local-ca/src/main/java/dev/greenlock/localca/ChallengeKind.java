package dev.greenlock.localca;

import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Stream;

enum ChallengeKind {
    HTTP_01,
    TLS_ALPN_01,
    DNS_01;

    static ChallengeKind of(String name) {
        return Stream.of(values())
                .filter(type -> type.toString().equals(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "There is no challenge type " + name + ". Give one of " + Arrays.toString(values()) + "."));
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
