package dev.greenlock.localca;

import java.security.PublicKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.util.Arrays;
import java.util.Set;
import org.jose4j.jwk.PublicJsonWebKey;
import org.jose4j.lang.JoseException;
import org.jspecify.annotations.Nullable;

/** A public key as a client sent it, with its RFC 7638 thumbprint. */
record Jwk(
        PublicKey publicKey,
        String thumbprint,
        Json json,
        @Nullable EcdsaKey ecdsa) {

    static Jwk parse(Json json) {
        if (json.has("d")) {
            throw Problem.malformed("The jwk holds a private key");
        }
        PublicKey key;
        String thumbprint;
        try {
            PublicJsonWebKey jwk = PublicJsonWebKey.Factory.newPublicJwk(json.fields());
            key = jwk.getPublicKey();
            thumbprint = jwk.calculateBase64urlEncodedThumbprint("SHA-256");
        } catch (JoseException | RuntimeException e) {
            throw Problem.malformed("The jwk is not a public key");
        }
        requireAcceptable(key, "badPublicKey");
        return new Jwk(key, thumbprint, json, key instanceof ECPublicKey ec ? new EcdsaKey(ec) : null);
    }

    static void requireAcceptable(PublicKey key, String problemType) {
        boolean acceptable = key instanceof RSAPublicKey rsa
                ? rsa.getModulus().bitLength() >= 2048 && rsa.getModulus().bitLength() <= 4096
                : key instanceof ECPublicKey ec
                        && Set.of(256, 384).contains(ec.getParams().getOrder().bitLength());
        if (!acceptable) {
            throw new Problem(400, problemType, "A key must be RSA of 2048 to 4096 bits, P-256 or P-384");
        }
    }

    boolean is(PublicKey other) {
        return Arrays.equals(publicKey.getEncoded(), other.getEncoded());
    }
}
