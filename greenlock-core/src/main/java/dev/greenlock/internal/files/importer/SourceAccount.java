package dev.greenlock.internal.files.importer;

import dev.greenlock.Site;
import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.pem.PemException;
import java.security.PrivateKey;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An account of the other tool's.
 *
 * @param id what its certificates call it
 * @param shown where it is, for the log
 * @param origin its CA
 * @param key throws a GreenlockException whose message is a clause
 * @param email null if the files do not tell, as a recent certbot's do not
 */
record SourceAccount(
        String id,
        String shown,
        String origin,
        Supplier<PrivateKey> key,
        @Nullable String url,
        @Nullable String email) {

    SourceAccount {
        email = address(email);
    }

    static Supplier<PrivateKey> keyIn(FileLocation file) {
        return () -> {
            try {
                return Pem.privateKey(file.read(Pem.MAX_BYTES), null);
            } catch (PemException e) {
                throw file.problem(e.getMessage(), "Restore it.");
            }
        };
    }

    /** For a certificate that does not name its account: the id of the only one at that CA. */
    static @Nullable String onlyOneAt(String origin, List<SourceAccount> accounts) {
        List<SourceAccount> there = accounts.stream()
                .filter(account -> account.origin.equals(origin))
                .toList();
        return there.size() == 1 ? there.get(0).id : null;
    }

    private static @Nullable String address(@Nullable String text) {
        try {
            return Site.builder("example.com").email(text).build().email().orElse(null);
        } catch (IllegalArgumentException e) {
            return null;
        }
    }
}
