package dev.greenlock.internal.acme;

import dev.greenlock.internal.acme.AcmeException.Kind;
import java.net.MalformedURLException;
import java.net.URI;
import java.security.KeyPair;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.connector.Resource;
import org.shredzone.acme4j.toolbox.JSONBuilder;
import org.shredzone.acme4j.toolbox.JoseUtils;

/** Registers an account, finds it, and changes its key. */
record AccountRequests(AcmeSession session, CaSettings ca) {

    AcmeAccount register(KeyPair keys, @Nullable String email) {
        if (email == null && ca.requiresContact()) {
            throw new AcmeException(
                    Kind.REJECTED,
                    AcmeStep.ACCOUNT.failed() + "the CA requires an e-mail address. Set greenlock.email.");
        }
        URI url = session.url(AcmeStep.ACCOUNT, Resource.NEW_ACCOUNT);
        JSONBuilder claims = new JSONBuilder().put("termsOfServiceAgreed", true);
        if (email != null) {
            claims.put("contact", List.of("mailto:" + email));
        }
        if (ca.eabKeyId() != null && ca.eabHmacKey() != null) {
            claims.put("externalAccountBinding", binding(ca.eabKeyId(), ca.eabHmacKey(), keys, url));
        } else if (session.directory().requiresEab()) {
            throw new AcmeException(
                    Kind.REJECTED,
                    AcmeStep.ACCOUNT.failed() + "the CA requires external account binding. Set " + ca.property()
                            + ".eab.key-id and " + ca.property() + ".eab.hmac-key to the values from the CA.");
        }
        return session.post(
                AcmeStep.ACCOUNT,
                keys,
                url,
                claims,
                reply ->
                        new AcmeAccount(Objects.requireNonNull(reply.location(), "the account has no Location"), keys));
    }

    /** Always HS256, which every CA takes: acme4j would choose by the length of the key. */
    private Map<String, Object> binding(String keyId, String hmacKey, KeyPair keys, URI url) {
        try {
            byte[] secret =
                    Base64.getUrlDecoder().decode(hmacKey.replace('+', '-').replace('/', '_'));
            return JoseUtils.createExternalAccountBinding(
                    keyId, keys.getPublic(), new SecretKeySpec(secret, "HMAC"), "HS256", url.toURL());
        } catch (IllegalArgumentException | MalformedURLException e) {
            throw new AcmeException(
                    Kind.REJECTED, ca.property() + ".eab.hmac-key is not base64url. Copy it from the CA again.");
        }
    }

    @Nullable
    URI find(KeyPair keys) {
        AcmeStep step = AcmeStep.FIND_ACCOUNT;
        try {
            return session.post(
                    step,
                    keys,
                    session.url(step, Resource.NEW_ACCOUNT),
                    new JSONBuilder().put("onlyReturnExisting", true),
                    reply -> Objects.requireNonNull(reply.location(), "the account has no Location"));
        } catch (AcmeException e) {
            if (e.type().equals("accountDoesNotExist")) {
                return null;
            }
            throw e;
        }
    }

    AcmeAccount changeKey(AcmeAccount account, KeyPair newKeys) {
        AcmeStep step = AcmeStep.KEY_CHANGE;
        URI url = session.url(step, Resource.KEY_CHANGE);
        JSONBuilder change = new JSONBuilder()
                .put("account", account.url().toString())
                .putKey("oldKey", account.keys().getPublic());
        try {
            JSONBuilder signedByNewKey = JoseUtils.createJoseRequest(url.toURL(), newKeys, change, null, null);
            session.post(step, account, url, signedByNewKey, reply -> reply);
        } catch (MalformedURLException | IllegalArgumentException e) {
            throw session.problems().garbage(step, "its directory has no usable keyChange");
        } catch (AcmeException e) {
            // Once a try has taken effect, the CA refuses the old key's signature. CAs differ in how they say so.
            if (!session.stillAskedBy(e).isZero() || !account.url().equals(find(newKeys))) {
                throw e;
            }
        }
        return new AcmeAccount(account.url(), newKeys);
    }
}
