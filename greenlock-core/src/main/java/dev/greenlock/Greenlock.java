package dev.greenlock;

import dev.greenlock.internal.name.Names;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The bean through which an application reads and manages its certificates. Thread-safe. A future fails with a
 * {@link GreenlockException}; cancelling one does not stop the work. A name is cleaned as in {@link Site}.
 *
 * <p>Inject it, or mock it in tests; do not implement it, since methods may be added.
 */
public interface Greenlock {

    /**
     * The certificate for a name, by the same way as a visitor's. A valid one in service is returned at once, and
     * renewed in the background if it is due. Otherwise the future completes when one has been loaded or issued.
     *
     * @return empty if the name is invalid or not approved
     */
    CompletableFuture<Optional<CertifiedKey>> get(String name);

    /**
     * Adds a site, or replaces the added site with the same subject. It is in the store when this returns, so it
     * outlives restarts and reaches other instances; a failed order is retried in the background.
     *
     * @return completes when the site's certificate is in service
     * @throws GreenlockException if its settings cannot work, another site has one of its names, or the store fails
     */
    CompletableFuture<CertifiedKey> add(Site site);

    /**
     * Stops serving and renewing the added or on-demand site that has this name. The certificate is not revoked, and
     * stays in the store so that bringing the site back costs no order. The approver decides the name from now on.
     * A certificate that was {@linkplain #install installed} for the name is deleted.
     *
     *
     * @return whether there was such a site; false for a name under the approver's wildcard, which is only put to the
     *     approver again, since its certificate serves other names too
     * @throws GreenlockException if the site is configured, or the store fails
     */
    boolean remove(String name);

    /**
     * Renews what the query selects. On-demand sites are put to the approver first. Back-off is skipped; the CA's
     * limits and its {@code Retry-After} are not. A name that has no certificate yet gets its first, if it is approved.
     *
     * @return one result for each site; a failure is a result, and does not stop the rest
     */
    CompletableFuture<List<RenewalResult>> renew(RenewalQuery query);

    /**
     * Revokes the certificate that has this name, and replaces it with one for a new key. The future fails if there is
     * no such certificate, if it comes from files, if the CA refuses, or if the replacement fails. In the last case
     * {@link GreenlockEvent.Revoked} has been published, and the replacement is retried in the background.
     *
     * @return the replacement; empty if the name is no longer approved
     */
    CompletableFuture<Optional<CertifiedKey>> revoke(String name, RevocationReason reason);

    /**
     * Every site, in the order of {@link #status(String, int)}. Reads them all: page through a large store.
     *
     * @throws GreenlockException if the store fails
     */
    List<SiteStatus> status();

    /**
     * One page of the configured, added and on-demand sites, in a stable order.
     *
     * @param after the last subject of the previous page, or null to start
     * @param limit the most to return; a shorter page is the last
     * @throws IllegalArgumentException if {@code after} is not a name, or {@code limit} is less than 1
     * @throws GreenlockException if the store fails
     */
    List<SiteStatus> status(@Nullable String after, int limit);

    /**
     * Where one name stands, and what its owner must do. It is the same on every instance, costs a few reads of the
     * store, and asks neither DNS, the approver nor the CA, so a page may poll it.
     *
     * @throws IllegalArgumentException if it is not a name
     * @throws GreenlockException if the store fails
     */
    DomainStatus status(String name);

    /**
     * Has an on-demand name's certificate obtained with no visitor, as soon as its DNS allows. The name is checked after
     * about a minute, then ever less often, until it has a certificate, is removed, or the approver denies it. Only the
     * store remembers it. Call this again to have it checked now.
     *
     * @return completes once that is stored, with the name's status from before the check; fails if the approver does
     *     not allow the name
     */
    CompletableFuture<DomainStatus> announce(String name);

    /**
     * Serves a host name with its owner's own certificate, on every instance, until that expires or the name is
     * {@linkplain #remove removed}. The approver is not asked. If it allows the name, an ordered certificate takes over in the end.
     *
     * @param chainPem the certificate and its issuers, in any order
     * @param privateKeyPem its key, not encrypted
     * @throws GreenlockException if the two do not belong together, do not cover the name or are not valid now, if the
     *     name is configured, or if the store fails
     */
    CertificateInfo install(String name, String chainPem, String privateKeyPem);

    /**
     * The accounts at the configured CA and its fallbacks. Each is registered with the first order that needs it.
     *
     * @throws GreenlockException if the store fails
     */
    List<AccountInfo> accounts();

    /**
     * Gives an account a new key (RFC 8555, section 7.3.5). Its URL, certificates and limits stay. If the future fails
     * because the CA or this instance went down, the next order finishes the change.
     *
     * @param account the URL of one of the {@link #accounts()}
     */
    CompletableFuture<AccountInfo> rollAccountKey(URI account);

    /** Checks what commonly keeps a name from getting a certificate. Blocks for some seconds, and orders nothing. */
    Diagnosis diagnose(String name);

    /** Whether the text is a host name or wildcard that a {@link Site} accepts. An IP address is not a domain. */
    static boolean isValidDomain(@Nullable String name) {
        String clean = name == null ? null : Names.normalizeOrNull(name);
        return clean != null && !Names.isIpAddress(clean);
    }
}
