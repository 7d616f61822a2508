package dev.greenlock.localca;

import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A certificate, and the order that it came from. Do not implement it: methods may be added. */
public interface CertificateIssuance {

    /** The leaf. */
    X509Certificate certificate();

    /** The order's DNS names and IP addresses, in the order given. */
    List<String> names();

    /** When the order was finalized, by the CA's clock. */
    Instant time();

    /** The profile, {@code classic} if none was asked for. */
    String profile();

    /** The certificate that the order named as its predecessor, or null. */
    @Nullable
    X509Certificate replaces();

    /** The URL of the account that ordered it. */
    URI account();
}
