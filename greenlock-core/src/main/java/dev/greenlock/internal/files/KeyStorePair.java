package dev.greenlock.internal.files;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.KeyStoreFile;
import dev.greenlock.internal.pem.PemException;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The one pair to serve from a PKCS#12 or JKS file. */
final class KeyStorePair implements PairFiles {

    private final FileLocation file;
    private final @Nullable String password;
    private final @Nullable String keyPassword;
    private final @Nullable String alias;

    KeyStorePair(FileLocation file, @Nullable String password, @Nullable String keyPassword, @Nullable String alias) {
        this.file = file;
        this.password = password;
        this.keyPassword = keyPassword;
        this.alias = alias;
    }

    @Override
    public List<FileLocation> files() {
        return List.of(file);
    }

    @Override
    public CertifiedKey parse(List<byte[]> contents) {
        try {
            KeyStoreFile store = KeyStoreFile.read(contents.get(0), password, keyPassword);
            return new PemPair(file, files(), null)
                    .match(choose(store.keys()).key().get(), store.certificates());
        } catch (PemException e) {
            throw file.problem(e.getMessage(), "It must be a PKCS#12 or JKS file that its password opens.");
        }
    }

    /** Keytool ignores the case of an alias. */
    private KeyStoreFile.KeyEntry choose(List<KeyStoreFile.KeyEntry> keys) {
        if (keys.isEmpty()) {
            throw file.problem("it holds no private key", "Export the certificate again, with its private key.");
        }
        List<KeyStoreFile.KeyEntry> chosen = keys.stream()
                .filter(key -> alias == null || alias.equalsIgnoreCase(key.alias()))
                .toList();
        if (chosen.size() == 1) {
            return chosen.get(0);
        }
        String aliases = keys.stream()
                .limit(20)
                .map(key -> key.alias().isEmpty() ? "one with no alias" : Printable.quote(key.alias()))
                .collect(Collectors.joining(", "));
        throw file.problem(
                chosen.isEmpty()
                        ? "no private key in it has that key-alias"
                        : "it holds " + chosen.size() + " private keys",
                "Set key-alias to the one to serve. It has " + aliases + ".");
    }
}
