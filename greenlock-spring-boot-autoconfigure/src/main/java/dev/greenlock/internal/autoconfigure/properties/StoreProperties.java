package dev.greenlock.internal.autoconfigure.properties;

import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.store.remote.JdbcStore;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** Where certificates, accounts and shared state are kept. */
@ConfigurationProperties("greenlock.store")
public class StoreProperties {

    /** Kind of store. When unset, the application's CertificateStore bean if it has one, and otherwise files. */
    private @Nullable Type type;

    /**
     * Folder of the file store; "~" is the home folder. It must outlive the process, or every start orders anew. With
     * the jdbc or redis type, records found here are copied over once.
     */
    private String directory = "~/.greenlock";

    /**
     * Key that encrypts private keys in the store: 32 random bytes, as from "openssl rand -base64 32". They cannot be
     * read without it. The value "none" decrypts the store with the previous key.
     */
    private @Nullable String encryptionKey;

    /** Second key that can decrypt records, while the encryption key is being changed. */
    private @Nullable String previousEncryptionKey;

    private final Jdbc jdbc = new Jdbc();

    private final Redis redis = new Redis();

    public @Nullable Type getType() {
        return type;
    }

    public void setType(@Nullable Type type) {
        this.type = type;
    }

    public String getDirectory() {
        return directory;
    }

    public void setDirectory(String directory) {
        this.directory = directory;
    }

    public @Nullable String getEncryptionKey() {
        return encryptionKey;
    }

    public void setEncryptionKey(@Nullable String encryptionKey) {
        this.encryptionKey = encryptionKey;
    }

    public @Nullable String getPreviousEncryptionKey() {
        return previousEncryptionKey;
    }

    public void setPreviousEncryptionKey(@Nullable String previousEncryptionKey) {
        this.previousEncryptionKey = previousEncryptionKey;
    }

    public Jdbc getJdbc() {
        return jdbc;
    }

    public Redis getRedis() {
        return redis;
    }

    /** The directory as an absolute path, with "~" resolved. */
    public Path resolveDirectory() {
        return FileLocation.path("greenlock.store.directory", directory);
    }

    /** The built-in stores. */
    public enum Type {
        /** Files in a folder, which several processes may share. */
        FILE,
        /** Two tables in the application's DataSource. */
        JDBC,
        /** The application's RedisConnectionFactory. */
        REDIS
    }

    /** Settings of the JDBC store. */
    public static class Jdbc {

        /** When to create the tables if they are missing: always, only in an in-memory database, or never. */
        private JdbcStore.CreateTables initializeSchema = JdbcStore.CreateTables.EMBEDDED;

        public JdbcStore.CreateTables getInitializeSchema() {
            return initializeSchema;
        }

        public void setInitializeSchema(JdbcStore.CreateTables initializeSchema) {
            this.initializeSchema = initializeSchema;
        }
    }

    /** Settings of the Redis store. */
    public static class Redis {

        /** Start of every Redis key. Instances with the same prefix share their certificates. */
        private String keyPrefix = "greenlock";

        public String getKeyPrefix() {
            return keyPrefix;
        }

        public void setKeyPrefix(String keyPrefix) {
            this.keyPrefix = keyPrefix;
        }
    }
}
