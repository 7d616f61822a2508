package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.internal.acme.AcmeAccount;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.support.Digests;
import java.net.URI;
import java.security.KeyPair;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * An account as it is stored. Each key is stored before the CA hears of it, so a crash never loses the one that counts.
 *
 * @param url null until the key is registered
 * @param nextKeys the key that a rollover is changing to; the CA may have either
 */
record AccountRecord(
        KeyPair keys,
        @Nullable URI url,
        @Nullable String email,
        @Nullable KeyPair nextKeys) {

    /** There is one account for each e-mail address. */
    static String id(@Nullable String email) {
        return email == null
                ? "default"
                : Digests.sha256Hex(email.toLowerCase(Locale.ROOT)).substring(0, 32);
    }

    static AccountRecord parse(Fields fields) {
        String url = fields.find("url");
        String next = fields.find("next-private-key");
        return new AccountRecord(
                Keys.pairOf(Pem.privateKey(fields.get("private-key"))),
                url == null ? null : URI.create(url),
                fields.find("email"),
                next == null ? null : Keys.pairOf(Pem.privateKey(next)));
    }

    Fields toFields() {
        Fields.Builder fields = Fields.builder()
                .put("email", email)
                .put("url", url)
                .secret("private-key", Pem.encode(keys.getPrivate()));
        return (nextKeys == null ? fields : fields.secret("next-private-key", Pem.encode(nextKeys.getPrivate())))
                .build();
    }

    AccountRecord withKeys(KeyPair current, @Nullable KeyPair next) {
        return new AccountRecord(current, url, email, next);
    }

    @Nullable
    AcmeAccount account() {
        return url == null ? null : new AcmeAccount(url, keys);
    }

    @Override
    public String toString() {
        return String.valueOf(url);
    }
}
