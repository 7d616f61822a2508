package dev.greenlock.internal.lifecycle.model;

import dev.greenlock.ChallengeType;
import dev.greenlock.Site;
import dev.greenlock.internal.acme.CaSettings;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The properties that the lifecycle needs, already checked.
 *
 * @param defaults the global settings, in the form of a site whose names mean nothing
 * @param authorities the CA, then its fallbacks
 * @param answersHttp whether anything would answer an http-01 challenge
 */
public record LifecycleSettings(
        Site defaults,
        List<Ca> authorities,
        Renewal renewal,
        OnDemand onDemand,
        Domains domains,
        boolean preflight,
        boolean answersHttp,
        @Nullable String defaultName,
        String userAgent) {

    /** With one CA, no defaults that were meant for another, and no delegation or left-out name to cover for a failure. */
    public LifecycleSettings forRehearsalAt(Ca ca) {
        return new LifecycleSettings(
                Site.builder(defaults.names())
                        .challenges(defaults.challenges().toArray(ChallengeType[]::new))
                        .build(),
                List.of(ca),
                renewal,
                onDemand,
                new Domains(false, null, null, domains.leaveAfter()),
                preflight,
                answersHttp,
                null,
                userAgent);
    }

    /** @param agreeToTerms this CA's own answer, in place of the site's */
    public record Ca(
            CaSettings client, Duration timeout, @Nullable String agreeToTerms, Limits limits) {}

    /** How much of each may be used in the CA's window for it; zero or less for no limit. */
    public record Limits(int accounts, int orders, int certificatesPerDomain, int duplicates, int failedValidations) {}

    public record Renewal(
            @Nullable Duration renewWithin, @Nullable Duration renewBy) {}

    /**
     * @param visitorWait how long a first visitor is kept waiting
     * @param keepWarm whether first visits are likely enough to stay connected to the CA
     */
    public record OnDemand(
            Duration visitorWait,
            boolean keepWarm,
            Duration approverTimeout,
            Duration rememberDenial,
            int maxDenials,
            int cacheSize) {}

    /**
     * What customers' DNS is held against.
     *
     * @param partial whether a certificate may leave out the names that fail
     * @param dnsTarget the host name that they point their names at
     * @param delegationZone the zone that they delegate {@code _acme-challenge} to
     * @param leaveAfter how long a tenant's names point elsewhere before it counts as gone
     */
    public record Domains(
            boolean partial,
            @Nullable String dnsTarget,
            @Nullable String delegationZone,
            Duration leaveAfter) {

        public static final Domains DEFAULTS = new Domains(true, null, null, Duration.ofDays(7));
    }
}
