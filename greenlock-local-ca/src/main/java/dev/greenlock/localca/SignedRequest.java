package dev.greenlock.localca;

import org.jspecify.annotations.Nullable;

/** A request whose signature, URL and nonce are good. The signer is null if it came with a jwk. */
record SignedRequest(@Nullable Account signer, Jwk key, String payload) {

    Account account() {
        if (signer == null) {
            throw Problem.malformed("This request must be signed with a kid, not a jwk");
        }
        return signer;
    }

    boolean isRead() {
        return payload.isEmpty();
    }

    void requireRead() {
        if (!isRead()) {
            throw Problem.malformed("This resource takes only POST-as-GET, with an empty payload");
        }
    }

    Json json() {
        return Json.parse(payload);
    }
}
