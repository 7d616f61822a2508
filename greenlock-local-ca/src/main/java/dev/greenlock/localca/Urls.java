package dev.greenlock.localca;

import java.net.URI;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The API's paths: {@code /new-order}, {@code /order/<id>} and so on, one for each {@link RequestKind}. */
record Urls(String origin) {

    private static final Set<RequestKind> WITH_ID = EnumSet.of(
            RequestKind.ACCOUNT,
            RequestKind.ACCOUNT_ORDERS,
            RequestKind.ORDER,
            RequestKind.AUTHORIZATION,
            RequestKind.CHALLENGE,
            RequestKind.FINALIZE,
            RequestKind.CERTIFICATE,
            RequestKind.RENEWAL_INFO);

    /** Not ACME: the path of Let's Encrypt's portal. Our token is just the account's ID. */
    static final String UNPAUSE = "/sfe/v1/unpause?jwt=";

    private static final Map<RequestKind, String> PATHS = Stream.of(RequestKind.values())
            .collect(Collectors.toMap(
                    kind -> kind,
                    kind -> "/" + kind.name().toLowerCase(Locale.ROOT).replace('_', '-')));

    record Target(RequestKind kind, String id) {}

    URI of(RequestKind kind) {
        return URI.create(origin + path(kind));
    }

    URI of(RequestKind kind, String id) {
        return URI.create(origin + path(kind) + "/" + id);
    }

    URI unpause(String accountId) {
        return URI.create(origin + UNPAUSE + accountId);
    }

    static Target parse(String path) {
        for (RequestKind kind : RequestKind.values()) {
            String start = path(kind);
            if (WITH_ID.contains(kind) ? path.startsWith(start + "/") : path.equals(start)) {
                return new Target(kind, path.substring(Math.min(path.length(), start.length() + 1)));
            }
        }
        return new Target(RequestKind.UNKNOWN, "");
    }

    private static String path(RequestKind kind) {
        return Objects.requireNonNull(PATHS.get(kind));
    }
}
