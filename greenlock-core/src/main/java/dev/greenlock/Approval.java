package dev.greenlock;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A {@link DomainApprover}'s answer. */
public final class Approval {

    private static final Approval ALLOW = new Approval(true, null);
    private static final Approval DENY = new Approval(false, null);

    private final boolean allowed;
    private final @Nullable Site site;

    private Approval(boolean allowed, @Nullable Site site) {
        this.allowed = allowed;
        this.site = site;
    }

    /** Allows a certificate for the requested name alone, with the global settings. */
    public static Approval allow() {
        return ALLOW;
    }

    /**
     * Allows the given site, which must cover the requested name. Return the same site, with its names in the same
     * order, for each name that it covers: the certificate is filed under the first.
     */
    public static Approval allow(Site site) {
        return new Approval(true, Objects.requireNonNull(site, "site"));
    }

    /** Refuses the name. */
    public static Approval deny() {
        return DENY;
    }

    /** Whether the name may have a certificate. */
    public boolean isAllowed() {
        return allowed;
    }

    /** The site given to {@link #allow(Site)}. */
    public Optional<Site> site() {
        return Optional.ofNullable(site);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Approval that && allowed == that.allowed && Objects.equals(site, that.site);
    }

    @Override
    public int hashCode() {
        return Objects.hash(allowed, site);
    }

    @Override
    public String toString() {
        return site != null ? "allow " + site : allowed ? "allow" : "deny";
    }
}
