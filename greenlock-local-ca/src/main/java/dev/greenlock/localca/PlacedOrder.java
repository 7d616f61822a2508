package dev.greenlock.localca;

import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An order that the CA accepted. Do not implement it: methods may be added. */
public interface PlacedOrder {

    /** The DNS names and IP addresses, in the order given. */
    List<String> names();

    /** The profile asked for, or null. */
    @Nullable
    String profile();

    /** The certificate that the order named as its predecessor, or null. */
    @Nullable
    X509Certificate replaces();

    /** The URL of the account that placed it. */
    URI account();
}
