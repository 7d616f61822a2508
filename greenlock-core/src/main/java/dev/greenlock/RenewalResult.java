package dev.greenlock;

import java.util.Optional;

/** What {@link Greenlock#renew} did for one site. Not for applications to implement: methods may be added. */
public interface RenewalResult {

    /** The site's subject, or the name asked for where no site has it. */
    String subject();

    /** What happened. */
    Outcome outcome();

    /** The site's certificate after the call, if it has one. */
    Optional<CertificateInfo> certificate();

    /** The cause and remedy, when the outcome is {@link Outcome#FAILED}. */
    Optional<String> error();

    /** How a renewal ended. */
    enum Outcome {
        /** A new certificate is in service. */
        RENEWED,
        /** The certificate was left as it is. */
        NOT_DUE,
        /** The approver denied the name. */
        DENIED,
        /** No new certificate could be had. */
        FAILED
    }
}
