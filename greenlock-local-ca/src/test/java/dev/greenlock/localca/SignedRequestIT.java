package dev.greenlock.localca;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.Signature;
import java.util.List;
import java.util.Map;
import org.jose4j.jwk.JsonWebKey;
import org.jose4j.jwk.PublicJsonWebKey;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.shredzone.acme4j.Authorization;
import org.shredzone.acme4j.Order;

/** Hand-made requests, each one step away from a good one. */
class SignedRequestIT extends WithCa {

    private static final String ORDER = "{\"identifiers\":[{\"type\":\"dns\",\"value\":\"a.test\"}]}";

    private HttpClient http;
    private URI url;
    private Map<String, Object> header;

    @BeforeEach
    void prepareAGoodRequest() throws Exception {
        http = http != null ? http : AcmeTestClient.http(ca);
        aimAt(ca.directory().resolve("/new-order"));
    }

    @Test
    void goodRequestWorksOnceAndItsReplayGetsAFreshNonce() throws Exception {
        Map<String, Object> jws = sign(ORDER, client.keys());

        assertThat(post(jws).statusCode()).isEqualTo(201);
        HttpResponse<String> replay = post(jws);
        assertProblem(replay, 400, "badNonce");
        header.put("nonce", replay.headers().firstValue("Replay-Nonce").orElseThrow());
        assertThat(send(ORDER).statusCode()).isEqualTo(201);
    }

    @Test
    void signatureOfAnotherKeyOrOverAnotherPayloadIsRefused() throws Exception {
        assertProblem(post(sign(ORDER, CertificateSigner.newKeys())), 400, "malformed");
        Map<String, Object> jws = sign(ORDER, client.keys());
        jws.put("payload", encode(ORDER.replace("a.test", "b.test")));
        assertProblem(post(jws), 400, "malformed");
        jws.put("signature", Encoding.encode(new byte[64]));
        assertProblem(post(jws), 400, "malformed");
    }

    @ParameterizedTest
    @CsvSource({
        "alg, none, 400, badSignatureAlgorithm",
        "alg, HS256, 400, badSignatureAlgorithm",
        "alg, RS256, 400, malformed",
        "alg, ES384, 400, malformed",
        "nonce, made-up, 400, badNonce",
        "nonce, , 400, badNonce",
        "url, https://other.test/new-order, 403, unauthorized",
        "url, , 400, malformed",
        "kid, https://other.test/account/1, 400, accountDoesNotExist",
        "kid, , 400, malformed",
        "b64, false, 400, malformed"
    })
    void badHeaderIsRefused(String name, String value, int status, String type) throws Exception {
        header.compute(name, (key, old) -> value);

        assertProblem(send(ORDER), status, type);
    }

    @Test
    void jwkAndKidAreEachRefusedInTheOthersPlace() throws Exception {
        header.put(
                "jwk",
                PublicJsonWebKey.Factory.newPublicJwk(client.keys().getPublic())
                        .toParams(JsonWebKey.OutputControlLevel.PUBLIC_ONLY));
        assertThat(send(ORDER).body()).contains("either jwk or kid");
        header.remove("kid");
        assertThat(send(ORDER).body()).contains("must be signed with a kid");
        aimAt(url.resolve("/new-account"));
        assertThat(send("{}").body()).contains("must be signed with a jwk");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "[]", "{", "null", "{}", "{\"identifiers\":7}", "{\"identifiers\":[null]}"})
    void badPayloadIsMalformed(String payload) throws Exception {
        assertProblem(send(payload), 400, "malformed");
    }

    @Test
    void unknownProfileIsRefused() throws Exception {
        assertProblem(send("{\"profile\":\"eternal\"," + ORDER.substring(1)), 400, "invalidProfile");
    }

    @Test
    void anotherAccountsResourcesAreRefused() throws Exception {
        AcmeTestClient owner = AcmeTestClient.register(ca, site);
        Order order = owner.ready(owner.order("a.test"), "http-01");
        order.execute(CertificateSigner.newKeys());
        Authorization authorization = order.getAuthorizations().get(0);

        for (var resource : List.of(
                order.getLocation(),
                order.getFinalizeLocation(),
                order.getCertificate().getLocation(),
                authorization.getLocation(),
                AcmeTestClient.challenge(authorization, "http-01").getLocation(),
                owner.login().getAccount().getLocation())) {
            aimAt(resource.toURI());
            assertProblem(send(""), 403, "unauthorized");
        }
    }

    @Test
    void wrongMethodMediaTypeSizeOrPathIsRefused() throws Exception {
        assertProblem(send(HttpRequest.newBuilder(url)), 405, "malformed");
        assertProblem(
                send(HttpRequest.newBuilder(url).POST(HttpRequest.BodyPublishers.ofString("{}"))), 415, "malformed");
        assertThat(send("x".repeat(100_000)).body()).contains("too long");
        assertProblem(send(HttpRequest.newBuilder(url.resolve("/nothing"))), 404, "malformed");
    }

    private void aimAt(URI target) throws Exception {
        url = target;
        String nonce = send(HttpRequest.newBuilder(url.resolve("/new-nonce")))
                .headers()
                .firstValue("Replay-Nonce")
                .orElseThrow();
        header = Json.object(
                "alg",
                "ES256",
                "url",
                url,
                "nonce",
                nonce,
                "kid",
                client.login().getAccount().getLocation().toURI());
    }

    private Map<String, Object> sign(String payload, KeyPair keys) throws GeneralSecurityException {
        String protectedHeader = encode(Json.write(header));
        Signature signature = Signature.getInstance("SHA256withECDSAinP1363Format");
        signature.initSign(keys.getPrivate());
        signature.update((protectedHeader + "." + encode(payload)).getBytes(US_ASCII));
        return Json.object(
                "protected",
                protectedHeader,
                "payload",
                encode(payload),
                "signature",
                Encoding.encode(signature.sign()));
    }

    private HttpResponse<String> send(String payload) throws Exception {
        return post(sign(payload, client.keys()));
    }

    private HttpResponse<String> post(Map<String, Object> jws) throws Exception {
        return send(HttpRequest.newBuilder(url)
                .header("Content-Type", "application/jose+json")
                .POST(HttpRequest.BodyPublishers.ofString(Json.write(jws))));
    }

    private HttpResponse<String> send(HttpRequest.Builder request) throws Exception {
        return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    private static String encode(String text) {
        return Encoding.encode(text.getBytes(UTF_8));
    }

    private static void assertProblem(HttpResponse<String> response, int status, String type) {
        assertThat(Json.parse(response.body()).string("type"))
                .as(response.body())
                .isEqualTo("urn:ietf:params:acme:error:" + type);
        assertThat(response.statusCode()).isEqualTo(status);
    }
}
