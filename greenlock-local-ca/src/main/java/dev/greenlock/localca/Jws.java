package dev.greenlock.localca;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.security.Key;
import java.security.PublicKey;
import java.util.List;
import org.jose4j.jws.JsonWebSignature;
import org.jose4j.lang.JoseException;

/** A flattened JWS as RFC 8555, section 6.2 allows it. Not yet verified. */
record Jws(Json header, String payload, String compact) {

    static final List<String> SIGNATURES = List.of("ES256", "ES384", "RS256");
    static final List<String> MACS = List.of("HS256", "HS384", "HS512");

    static Jws parse(Json json, List<String> algorithms) {
        if (json.has("header") || json.has("signatures")) {
            throw Problem.malformed("A JWS must have one signature and no unprotected header");
        }
        Json header = Json.parse(new String(json.bytes("protected"), UTF_8));
        if (!algorithms.contains(header.string("alg"))) {
            throw new Problem(400, "badSignatureAlgorithm", "The algorithm must be one of " + algorithms)
                    .field("algorithms", algorithms);
        }
        if (header.has("jwk") == header.has("kid")) {
            throw Problem.malformed("A JWS must have either jwk or kid");
        }
        if (header.has("b64") || header.has("crit")) {
            throw Problem.malformed("JWS extensions are not allowed");
        }
        String compact = json.string("protected") + "." + json.string("payload") + "."
                + Encoding.encode(json.bytes("signature"));
        return new Jws(header, new String(json.bytes("payload"), UTF_8), compact);
    }

    /** Parses a JWS inside a request's payload, which names the same URL and has no nonce. */
    static Jws nested(Json json, List<String> algorithms, URI url) {
        Jws jws = parse(json, algorithms);
        if (jws.header.has("nonce") || !jws.header.string("url").equals(url.toString())) {
            throw Problem.malformed("An inner JWS must have the outer one's url and no nonce");
        }
        return jws;
    }

    boolean isSignedBy(Jwk key) {
        EcdsaKey ecdsa = key.ecdsa();
        if (ecdsa == null) {
            return isSignedBy(key.publicKey());
        }
        int dot = compact.lastIndexOf('.');
        return ecdsa.verifies(
                header.string("alg"),
                compact.substring(0, dot).getBytes(UTF_8),
                Encoding.decode(compact.substring(dot + 1), "signature"));
    }

    boolean isSignedBy(Key key) {
        try {
            JsonWebSignature signature = new JsonWebSignature();
            signature.setCompactSerialization(compact);
            signature.setKey(key);
            // CAs hand out MAC keys shorter than jose4j likes.
            signature.setDoKeyValidation(key instanceof PublicKey);
            return signature.verifySignature();
        } catch (JoseException | RuntimeException e) {
            return false;
        }
    }
}
