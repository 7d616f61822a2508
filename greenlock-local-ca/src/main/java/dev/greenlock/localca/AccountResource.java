package dev.greenlock.localca;

import java.net.URI;
import java.util.List;
import java.util.Map;
import javax.crypto.spec.SecretKeySpec;

/** Registration, changes and key rollover (RFC 8555, section 7.3). */
record AccountResource(CaContext ca) {

    Response register(SignedRequest request) {
        if (request.signer() != null) {
            throw Problem.malformed("newAccount must be signed with a jwk, not a kid");
        }
        Json json = request.json();
        synchronized (ca.accounts()) {
            Account existing = ca.accounts().find(request.key());
            if (existing != null) {
                return show(200, existing.requireActive());
            }
            if (json.flag("onlyReturnExisting")) {
                throw new Problem(400, "accountDoesNotExist", "No account has this key");
            }
            if (!json.flag("termsOfServiceAgreed")) {
                throw Problem.malformed("An account must agree to the terms of service");
            }
            if (!ca.settings().externalAccounts().isEmpty()) {
                checkBinding(json, request.key());
            }
            Account account = new Account(Encoding.newId(), request.key(), contacts(json), true, ca.now());
            ca.limiter().admitAccount();
            return show(201, ca.accounts().save(account));
        }
    }

    Response update(SignedRequest request, String id) {
        request.account().requireOwns(id, "account URL");
        synchronized (ca.accounts()) {
            Account account = ca.accounts().require(id);
            if (request.isRead()) {
                return show(200, account);
            }
            Json json = request.json();
            if (json.has("contact")) {
                account = account.withContacts(contacts(json));
            }
            if ("deactivated".equals(json.findString("status"))) {
                account = account.deactivated();
            }
            return show(200, ca.accounts().save(account));
        }
    }

    Response changeKey(SignedRequest request) {
        Jws inner = Jws.nested(request.json(), Jws.SIGNATURES, ca.urls().of(RequestKind.KEY_CHANGE));
        Jwk newKey = Jwk.parse(inner.header().child("jwk"));
        if (!inner.isSignedBy(newKey)) {
            throw Problem.malformed("The inner JWS is not signed by the new key");
        }
        Json change = Json.parse(inner.payload());
        synchronized (ca.accounts()) {
            Account account = ca.accounts().require(request.account().id());
            if (!change.string("account").equals(url(account).toString())
                    || !Jwk.parse(change.child("oldKey")).is(account.key().publicKey())) {
                throw Problem.malformed("The inner JWS names another account or another old key");
            }
            Account holder = ca.accounts().find(newKey);
            if (holder != null) {
                throw new Problem(409, "malformed", "An account has the new key already")
                        .header("Location", url(holder));
            }
            return show(200, ca.accounts().save(account.withKey(newKey)));
        }
    }

    Response unpause(String accountId) {
        ca.accounts().require(accountId);
        ca.switches().change(it -> it.unpaused.add(accountId));
        ca.limiter().unpause(accountId);
        return Response.of(200, "text/plain", "The account is unpaused.\n");
    }

    private void checkBinding(Json json, Jwk accountKey) {
        if (!json.has("externalAccountBinding")) {
            throw new Problem(400, "externalAccountRequired", "This CA requires external account binding");
        }
        Jws binding = Jws.nested(
                json.child("externalAccountBinding"), Jws.MACS, ca.urls().of(RequestKind.NEW_ACCOUNT));
        byte[] secret = ca.settings().externalAccounts().get(binding.header().string("kid"));
        if (secret == null || !binding.isSignedBy(new SecretKeySpec(secret, "HMAC"))) {
            throw Problem.unauthorized("The external account binding has an unknown key ID or a wrong MAC");
        }
        if (!Jwk.parse(Json.parse(binding.payload())).is(accountKey.publicKey())) {
            throw Problem.unauthorized("The external account binding is for another account key");
        }
    }

    private static List<String> contacts(Json json) {
        List<String> contacts = json.strings("contact");
        for (String contact : contacts) {
            if (!contact.startsWith("mailto:")) {
                throw new Problem(400, "unsupportedContact", Encoding.quote(contact) + " is not a mailto: URL");
            }
            if (!contact.matches("mailto:[^\\s@,?]+@[^\\s@,?]+")) {
                throw new Problem(400, "invalidContact", Encoding.quote(contact) + " is not one e-mail address");
            }
        }
        return contacts;
    }

    private URI url(Account account) {
        return ca.urls().of(RequestKind.ACCOUNT, account.id());
    }

    private Response show(int status, Account account) {
        Map<String, Object> json = Json.object(
                "status",
                account.active() ? "valid" : "deactivated",
                "contact",
                account.contacts(),
                "termsOfServiceAgreed",
                true,
                "orders",
                ca.urls().of(RequestKind.ACCOUNT_ORDERS, account.id()));
        return Response.json(status, json).header("Location", url(account));
    }
}
