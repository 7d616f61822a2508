package dev.greenlock.localca;

import java.time.Instant;
import java.util.List;

record Account(String id, Jwk key, List<String> contacts, boolean active, Instant created) {

    Account withKey(Jwk key) {
        return new Account(id, key, contacts, active, created);
    }

    Account withContacts(List<String> contacts) {
        return new Account(id, key, contacts, active, created);
    }

    Account deactivated() {
        return new Account(id, key, contacts, false, created);
    }

    Account requireActive() {
        if (!active) {
            throw new Problem(401, "unauthorized", "The account is deactivated");
        }
        return this;
    }

    void requireOwns(String ownerId, String what) {
        if (!id.equals(ownerId)) {
            throw Problem.unauthorized("The " + what + " belongs to another account");
        }
    }
}
