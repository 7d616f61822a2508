package dev.greenlock.localca;

/** What a request asks for. */
public enum RequestKind {
    /** The directory. */
    DIRECTORY,
    /** The terms of service. */
    TERMS,
    /** A fresh nonce. */
    NEW_NONCE,
    /** Registration, or the look-up of an account by its key. */
    NEW_ACCOUNT,
    /** Reading, changing or deactivating an account. */
    ACCOUNT,
    /** The list of an account's orders. */
    ACCOUNT_ORDERS,
    /** A new key for an account. */
    KEY_CHANGE,
    /** Placing an order. */
    NEW_ORDER,
    /** Reading an order. */
    ORDER,
    /** Reading or deactivating an authorization. */
    AUTHORIZATION,
    /** Reading a challenge, or asking for its validation. */
    CHALLENGE,
    /** Sending an order's CSR. */
    FINALIZE,
    /** Downloading a chain. */
    CERTIFICATE,
    /** Revoking a certificate. */
    REVOKE,
    /** A certificate's renewal window. */
    RENEWAL_INFO,
    /** A path that the CA does not serve. */
    UNKNOWN
}
