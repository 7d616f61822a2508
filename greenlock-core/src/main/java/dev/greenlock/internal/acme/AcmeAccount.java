package dev.greenlock.internal.acme;

import java.net.URI;
import java.security.KeyPair;

/** A registered account. */
public record AcmeAccount(URI url, KeyPair keys) {

    @Override
    public String toString() {
        return url.toString();
    }
}
