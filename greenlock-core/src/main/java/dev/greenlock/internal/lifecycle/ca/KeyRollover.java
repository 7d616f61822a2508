package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.KeyType;
import dev.greenlock.internal.acme.AcmeAccount;
import dev.greenlock.internal.acme.AcmeClient;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.lifecycle.model.LeaseUnavailableException;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.store.record.Lease;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.Stored;
import dev.greenlock.internal.support.Digests;
import java.net.URI;
import java.security.KeyPair;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Changes an account's key: store the new key, tell the CA, drop the old key. Any step can be repeated. */
final class KeyRollover {

    private final Records records;
    private final String folder;
    private final AcmeClient client;

    KeyRollover(Records records, String folder, AcmeClient client) {
        this.records = records;
        this.folder = folder;
        this.client = client;
    }

    /** Every account's record, by its key in the store. */
    Map<String, AccountRecord> all() {
        Map<String, AccountRecord> all = new LinkedHashMap<>();
        records.listAll(folder).forEach(key -> {
            Stored<AccountRecord> stored = records.read(key, AccountRecord::parse);
            if (stored != null) {
                all.put(key, stored.value());
            }
        });
        return all;
    }

    /**
     * Finishes a rollover that was cut short. Returns false, having done nothing, while someone else is at it.
     *
     * @param begin whether to begin one if there is none
     */
    boolean run(URI url, boolean begin) {
        try (Lease lease = records.tryLease(folder + Digests.sha256Hex(url.toString()))) {
            if (lease == null) {
                return false;
            }
            // An imported account is filed under more than one address.
            Map<String, AccountRecord> copies = all();
            copies.values().removeIf(copy -> !url.equals(copy.url()));
            Optional<AccountRecord> unfinished = copies.values().stream()
                    .filter(copy -> copy.nextKeys() != null)
                    .findFirst();
            if (unfinished.isPresent() || (begin && !copies.isEmpty())) {
                AccountRecord account =
                        unfinished.orElseGet(() -> copies.values().iterator().next());
                change(
                        url,
                        copies.keySet(),
                        account.keys(),
                        Objects.requireNonNullElseGet(account.nextKeys(), () -> Keys.generate(KeyType.EC_P256)),
                        lease);
            }
            return true;
        }
    }

    private void change(URI url, Set<String> copies, KeyPair old, KeyPair next, Lease lease) {
        write(url, copies, old, old, next);
        if (!lease.isHeld()) {
            throw new LeaseUnavailableException("changing the account's key");
        }
        try {
            client.changeKey(new AcmeAccount(url, old), next);
        } catch (AcmeException e) {
            if (e.kind() == AcmeException.Kind.REJECTED && !url.equals(client.findAccount(next))) {
                write(url, copies, old, old, null);
            }
            throw e;
        }
        write(url, copies, old, next, null);
    }

    /** Leaves a record alone that has moved on from the old key. */
    private void write(URI url, Set<String> copies, KeyPair old, KeyPair keys, @Nullable KeyPair next) {
        for (String key : copies) {
            records.update(
                    key,
                    AccountRecord::parse,
                    stored -> stored == null
                            ? null
                            : (url.equals(stored.url())
                                                    && stored.keys().getPublic().equals(old.getPublic())
                                            ? stored.withKeys(keys, next)
                                            : stored)
                                    .toFields());
        }
    }
}
