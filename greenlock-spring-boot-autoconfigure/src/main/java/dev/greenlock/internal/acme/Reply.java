package dev.greenlock.internal.acme;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.toolbox.JSON;

/** A successful answer, read whole. */
record Reply(String body, @Nullable URI location, @Nullable Duration retryAfter, List<URI> alternates) {

    JSON json() {
        return JSON.parse(body);
    }
}
