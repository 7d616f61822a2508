package dev.greenlock.localca;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The accounts, in memory and in the state folder. Hold this object's monitor to make several calls one step. */
final class AccountRegistry {

    private final StateFolder state;
    private final Map<String, Account> byId = new LinkedHashMap<>();
    private final Map<String, Account> byThumbprint = new HashMap<>();

    AccountRegistry(StateFolder state) throws IOException {
        this.state = state;
        List<Account> stored = new ArrayList<>();
        for (String file : state.list("accounts")) {
            Account account = state.read(file, AccountRegistry::parse);
            if (account != null) {
                stored.add(account);
            }
        }
        stored.sort(Comparator.comparing(Account::created));
        stored.forEach(this::index);
    }

    synchronized Account require(String id) {
        Account account = byId.get(id);
        if (account == null) {
            throw new Problem(400, "accountDoesNotExist", "No such account");
        }
        return account.requireActive();
    }

    synchronized @Nullable Account find(Jwk key) {
        return byThumbprint.get(key.thumbprint());
    }

    synchronized List<Account> all() {
        return List.copyOf(byId.values());
    }

    synchronized Account save(Account account) {
        try {
            state.write(
                    file(account),
                    Json.write(Json.object(
                            "id",
                            account.id(),
                            "key",
                            account.key().json().fields(),
                            "contact",
                            account.contacts(),
                            "active",
                            account.active(),
                            "created",
                            account.created())));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        index(account);
        return account;
    }

    synchronized void deactivateAll() {
        all().forEach(account -> save(account.deactivated()));
    }

    synchronized void forgetAll() {
        try {
            for (Account account : all()) {
                state.delete(file(account));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        byId.clear();
        byThumbprint.clear();
    }

    private void index(Account account) {
        Account before = byId.put(account.id(), account);
        if (before != null) {
            byThumbprint.remove(before.key().thumbprint());
        }
        byThumbprint.put(account.key().thumbprint(), account);
    }

    private static String file(Account account) {
        return "accounts/" + account.id() + ".json";
    }

    private static Account parse(String text) {
        Json json = Json.parse(text);
        String id = HexFormat.of().formatHex(HexFormat.of().parseHex(json.string("id")));
        return new Account(
                id,
                Jwk.parse(json.child("key")),
                json.strings("contact"),
                json.flag("active"),
                Instant.parse(json.string("created")));
    }
}
