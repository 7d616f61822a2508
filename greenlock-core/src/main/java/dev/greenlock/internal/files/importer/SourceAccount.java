package dev.greenlock.internal.files.importer;

import dev.greenlock.GreenlockException;
import dev.greenlock.Site;
import dev.greenlock.internal.files.CaDirectories;
import dev.greenlock.internal.files.sites.JsonValue;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.PrivateKey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jose4j.jwk.PublicJsonWebKey;
import org.jose4j.lang.JoseException;
import org.jspecify.annotations.Nullable;

/**
 * An account in the other tool's {@code accounts} folder.
 *
 * @param caFolder the CA's directory URL as a relative path
 * @param path a folder for certbot and Greenlock 2, a file named after the e-mail address for Greenlock 3 and 4
 */
record SourceAccount(String caFolder, Path path) {

    private static final int MAX_DEPTH = 8;
    private static final String KEY_FILE = "private_key.json";

    static List<SourceAccount> findIn(Path accounts) {
        List<SourceAccount> found = new ArrayList<>();
        find(accounts, accounts, 0, found);
        return found;
    }

    private static void find(Path accounts, Path folder, int depth, List<SourceAccount> found) {
        for (Path entry : SourceFiles.list(folder)) {
            boolean isAccount = Files.isDirectory(entry)
                    ? SourceFiles.exists(entry.resolve(KEY_FILE))
                    : SourceFiles.name(entry).endsWith(".json");
            if (isAccount && depth > 0) {
                found.add(new SourceAccount(accounts.relativize(folder).toString(), entry));
            } else if (depth < MAX_DEPTH) {
                find(accounts, entry, depth + 1, found);
            }
        }
    }

    String ca() {
        return CaDirectories.plain(caFolder);
    }

    /** What a renewal file calls it. */
    String id() {
        return SourceFiles.name(path);
    }

    /** Throws a {@link GreenlockException} whose message is a clause. */
    KeyPair keys() {
        if (Files.isDirectory(path)) {
            return Keys.pairOf(fromJwk(SourceFiles.json(path.resolve(KEY_FILE))));
        }
        JsonValue file = SourceFiles.json(path);
        String pem = file.get("privateKeyPem").text();
        JsonValue jwk = file.get("privateKeyJwk").isPresent() ? file.get("privateKeyJwk") : file.get("private");
        return Keys.pairOf(pem != null && !jwk.isPresent() ? Pem.privateKey(pem) : fromJwk(jwk));
    }

    private static PrivateKey fromJwk(JsonValue jwk) {
        Map<String, Object> members = new HashMap<>();
        for (String name : List.of("kty", "crv", "x", "y", "d", "n", "e", "p", "q", "dp", "dq", "qi")) {
            String value = jwk.get(name).text();
            if (value != null) {
                members.put(name, value);
            }
        }
        PrivateKey key;
        try {
            key = PublicJsonWebKey.Factory.newPublicJwk(members).getPrivateKey();
        } catch (JoseException | RuntimeException e) {
            key = null;
        }
        if (key == null) {
            throw new GreenlockException("it holds no whole private key");
        }
        return key;
    }

    /** Null where the CA must be asked. Greenlock 2 makes one up, and an old certbot's is for ACME v1. */
    @Nullable
    URI url(URI directory) {
        try {
            String text = registration().get("uri").text();
            URI url = text == null || text.contains("/acme/reg/") ? null : new URI(text);
            return url != null && directory.getAuthority().equalsIgnoreCase(url.getAuthority()) ? url : null;
        } catch (URISyntaxException | GreenlockException e) {
            return null;
        }
    }

    /** Null if the files do not tell, as a recent certbot's do not. */
    @Nullable
    String email() {
        if (!Files.isDirectory(path)) {
            return address(id().replaceFirst("\\.json$", ""));
        }
        try {
            List<JsonValue> contacts = registration().get("body").get("contact").items();
            return contacts.isEmpty() ? null : address(contacts.get(0).text());
        } catch (GreenlockException e) {
            return null;
        }
    }

    private JsonValue registration() {
        return SourceFiles.json(path.resolve("regr.json"));
    }

    private static @Nullable String address(@Nullable String text) {
        try {
            return Site.builder("example.com").email(text).build().email().orElse(null);
        } catch (IllegalArgumentException e) {
            return null;
        }
    }
}
