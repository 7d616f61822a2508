package dev.greenlock.localca;

import static java.nio.charset.StandardCharsets.UTF_8;

/** Hands out nonces and checks signed requests (RFC 8555, sections 6.2 to 6.5). */
final class Authenticator {

    private final CaContext ca;
    private final Recent<Boolean> nonces = new Recent<>();

    Authenticator(CaContext ca) {
        this.ca = ca;
    }

    String newNonce() {
        String nonce = Encoding.encode(Encoding.random(16));
        nonces.put(nonce, true);
        return nonce;
    }

    SignedRequest verify(HttpMessage request, byte[] body) {
        if (!request.header("Content-Type").split(";", 2)[0].strip().equalsIgnoreCase("application/jose+json")) {
            throw new Problem(415, "malformed", "The Content-Type must be application/jose+json");
        }
        Jws jws = Jws.parse(Json.parse(new String(body, UTF_8)), Jws.SIGNATURES);
        String url = ca.urls().origin() + request.startLine().get(1);
        if (!jws.header().string("url").equals(url)) {
            throw Problem.unauthorized("The JWS is signed for another URL than " + Encoding.quote(url));
        }
        Account account = jws.header().has("kid") ? account(jws.header().string("kid")) : null;
        Jwk key = account != null ? account.key() : Jwk.parse(jws.header().child("jwk"));
        if (!jws.isSignedBy(key)) {
            throw Problem.malformed("The JWS signature is wrong");
        }
        String nonce = jws.header().findString("nonce");
        if (nonce == null || !nonces.remove(nonce) || ca.switches().rejectsNonce()) {
            throw new Problem(400, "badNonce", "The nonce is missing, unknown or used");
        }
        return new SignedRequest(account, key, jws.payload());
    }

    private Account account(String kid) {
        String start = ca.urls().of(RequestKind.ACCOUNT, "").toString();
        return ca.accounts().require(kid.startsWith(start) ? kid.substring(start.length()) : "");
    }
}
