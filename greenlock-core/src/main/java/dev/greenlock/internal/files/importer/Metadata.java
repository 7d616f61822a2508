package dev.greenlock.internal.files.importer;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.files.sites.JsonValue;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A JSON file beside a key or a certificate. They are worth having without it, so a faulty one says nothing. */
final class Metadata {

    private final Path file;
    private @Nullable JsonValue root;

    Metadata(Path file) {
        this.file = file;
        try {
            root = SourceFiles.exists(file) ? SourceFiles.json(file) : null;
        } catch (GreenlockException e) {
            warn(e);
        }
    }

    /** The text under these members, or the first of a list there. Null if there is none. */
    @Nullable
    String text(String... members) {
        if (root == null) {
            return null;
        }
        try {
            JsonValue value = root;
            for (String member : members) {
                value = value.getIgnoringCase(member);
            }
            if (value.isList() && value.items().isEmpty()) {
                return null;
            }
            String text = (value.isList() ? value.items().get(0) : value).text();
            return text == null || text.isBlank() ? null : text.strip();
        } catch (JsonValue.Mistake e) {
            warn(e);
            return null;
        }
    }

    private void warn(GreenlockException error) {
        Importer.log.warn(Importer.PROPERTY + ": going on without " + SourceFiles.shown(file) + ": "
                + SourceFiles.reason(error) + ".");
    }
}
