package dev.greenlock.internal.files.importer;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.files.CaDirectories;
import dev.greenlock.internal.files.sites.JsonValue;
import dev.greenlock.internal.pem.Pem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jose4j.jwk.PublicJsonWebKey;
import org.jose4j.lang.JoseException;

/**
 * An account in the {@code accounts} folder of certbot or Greenlock.
 *
 * @param caFolder the CA's directory URL as a relative path
 * @param path a folder for certbot and Greenlock 2, a file named after the e-mail address for Greenlock 3 and 4
 */
record CertbotAccount(String caFolder, Path path) {

    private static final int MAX_DEPTH = 8;
    private static final String KEY_FILE = "private_key.json";

    static List<CertbotAccount> findIn(Path accounts) {
        List<CertbotAccount> found = new ArrayList<>();
        find(accounts, accounts, 0, found);
        return found;
    }

    private static void find(Path accounts, Path folder, int depth, List<CertbotAccount> found) {
        for (Path entry : SourceFiles.list(folder)) {
            boolean isAccount = Files.isDirectory(entry)
                    ? SourceFiles.exists(entry.resolve(KEY_FILE))
                    : SourceFiles.name(entry).endsWith(".json");
            if (isAccount && depth > 0) {
                found.add(new CertbotAccount(accounts.relativize(folder).toString(), entry));
            } else if (depth < MAX_DEPTH) {
                find(accounts, entry, depth + 1, found);
            }
        }
    }

    String ca() {
        return CaDirectories.plain(caFolder);
    }

    /** A renewal file calls it by its folder's name. */
    SourceAccount read() {
        String id = SourceFiles.name(path);
        if (!Files.isDirectory(path)) {
            return new SourceAccount(
                    id, SourceFiles.shown(path), ca(), this::key, null, id.replaceFirst("\\.json$", ""));
        }
        Metadata registration = new Metadata(path.resolve("regr.json"));
        return new SourceAccount(
                id,
                SourceFiles.shown(path),
                ca(),
                this::key,
                registration.text("uri"),
                registration.text("body", "contact"));
    }

    private PrivateKey key() {
        if (Files.isDirectory(path)) {
            return fromJwk(SourceFiles.json(path.resolve(KEY_FILE)));
        }
        JsonValue file = SourceFiles.json(path);
        String pem = file.get("privateKeyPem").text();
        JsonValue jwk = file.get("privateKeyJwk").isPresent() ? file.get("privateKeyJwk") : file.get("private");
        return pem != null && !jwk.isPresent() ? Pem.privateKey(pem) : fromJwk(jwk);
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
}
