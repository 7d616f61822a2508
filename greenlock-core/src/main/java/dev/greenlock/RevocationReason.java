package dev.greenlock;

/** Why a certificate is revoked: those of RFC 5280's reasons that a subscriber may give. */
public enum RevocationReason {
    /** No reason given. */
    UNSPECIFIED,
    /** Someone else may have the private key. */
    KEY_COMPROMISE,
    /** The certificate's owner has changed. Let's Encrypt may refuse this reason. */
    AFFILIATION_CHANGED,
    /** Another certificate takes its place. */
    SUPERSEDED,
    /** The names are no longer in use. */
    CESSATION_OF_OPERATION
}
