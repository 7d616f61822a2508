package dev.greenlock.internal.acme;

/** What we were asking of the CA, as a message names it. */
enum AcmeStep {
    DIRECTORY("reading the CA's directory"),
    NONCE("asking for a nonce"),
    ACCOUNT("registering the account"),
    FIND_ACCOUNT("looking up the account"),
    KEY_CHANGE("changing the account's key"),
    ORDER("placing the order"),
    AUTHORIZATION("following the validation"),
    FINALIZE("finalizing the order"),
    ORDER_STATUS("following the order"),
    DOWNLOAD("downloading the certificate"),
    RENEWAL_INFO("asking when to renew"),
    REVOKE("revoking the certificate");

    private final String words;

    AcmeStep(String words) {
        this.words = words;
    }

    String failed() {
        return words + " failed: ";
    }
}
