package dev.greenlock.internal.acme;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.exception.AcmeProtocolException;
import org.shredzone.acme4j.toolbox.JSON;

/** A successful answer, read whole. */
record AcmeResponse(
        String body, @Nullable URI location, @Nullable Duration retryAfter, List<URI> alternates) {

    JSON json() {
        try {
            return JSON.parse(body);
        } catch (AcmeProtocolException e) {
            // Its message is the whole body, tokens and all.
            throw new IllegalArgumentException("it is not JSON");
        }
    }
}
