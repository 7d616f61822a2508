package dev.greenlock;

import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** A snapshot of one site, with no key. Not for applications to implement: methods may be added. */
public interface SiteStatus {

    /** The site's first name. */
    String subject();

    /** All of its names. */
    List<String> names();

    /** Where the site comes from. */
    Origin origin();

    /** Its current certificate, which may have expired; empty before the first. */
    Optional<CertificateInfo> certificate();

    /** The names that its certificate leaves out, since they could not be validated. They are tried again. */
    List<String> omittedNames();

    /** When the certificate is, or was, due for renewal; empty if there is none or someone else renews it. */
    Optional<Instant> renewAt();

    /** Why the last attempt failed; empty once one succeeds. */
    Optional<String> lastError();

    /** The earliest time of the next attempt, after a failure. */
    Optional<Instant> nextAttempt();

    /** Where a site comes from. */
    enum Origin {
        /** The properties or the sites file. */
        CONFIGURED,
        /** PEM files that someone else renews. */
        FILES,
        /** {@link Greenlock#add}, or an import. */
        ADDED,
        /** The {@link DomainApprover}. */
        ON_DEMAND
    }
}
