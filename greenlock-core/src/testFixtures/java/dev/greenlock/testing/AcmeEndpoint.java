package dev.greenlock.testing;

/** What a request asks of Pebble, told by its path. */
public enum AcmeEndpoint {
    DIRECTORY("/dir"),
    NEW_NONCE("/nonce-plz"),
    NEW_ACCOUNT("/sign-me-up"),
    ACCOUNT("/my-account/"),
    KEY_CHANGE("/rollover-account-key"),
    NEW_ORDER("/order-plz"),
    AUTHORIZATION("/authZ/"),
    CHALLENGE("/chalZ/"),
    FINALIZE("/finalize-order/"),
    /** Polling an order. */
    ORDER("/my-order/"),
    CERTIFICATE("/certZ/"),
    REVOKE("/revoke-cert"),
    OTHER("");

    private final String prefix;

    AcmeEndpoint(String prefix) {
        this.prefix = prefix;
    }

    static AcmeEndpoint of(String path) {
        for (AcmeEndpoint endpoint : values()) {
            if (path.startsWith(endpoint.prefix)) {
                return endpoint;
            }
        }
        return OTHER;
    }
}
