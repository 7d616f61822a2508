package dev.greenlock.internal.autoconfigure.properties;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** Copies of the certificates for other programs. */
@ConfigurationProperties("greenlock.export")
public class ExportProperties {

    /**
     * Folder that receives each site's fullchain.pem and privkey.pem, in a sub-folder named after its subject. The key
     * is not encrypted, and only this user can read it. Nothing is exported if not set.
     */
    private @Nullable String directory;

    public @Nullable String getDirectory() {
        return directory;
    }

    public void setDirectory(@Nullable String directory) {
        this.directory = directory;
    }
}
