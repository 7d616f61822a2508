package dev.greenlock.internal.acme;

import java.net.URI;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a CA says about itself. */
public record CaDirectory(
        @Nullable URI terms,
        Set<String> profiles,
        boolean requiresEab,
        boolean hasRenewalInfo,
        List<String> caaIdentities) {}
