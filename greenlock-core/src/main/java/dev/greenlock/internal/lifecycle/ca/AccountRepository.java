package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.GreenlockException;
import dev.greenlock.KeyType;
import dev.greenlock.internal.acme.AcmeAccount;
import dev.greenlock.internal.acme.AcmeClient;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.lifecycle.model.LeaseUnavailableException;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Lease;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.Stored;
import dev.greenlock.internal.support.Digests;
import java.net.URI;
import java.security.KeyPair;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Our accounts at one CA: one for each e-mail address, shared through the store. */
public final class AccountRepository {

    private static final long LEASE_POLL_MILLIS = 50;

    /** A registration is nearly always over by then, and to start an order again costs more than this wait. */
    private static final long LEASE_WAIT_NANOS = TimeUnit.SECONDS.toNanos(2);

    /** The key is stored before it is registered, so that a crash in between costs no second account. */
    private record Entry(
            KeyPair keys, @Nullable URI url, @Nullable String email) {

        static Entry parse(Fields fields) {
            String url = fields.find("url");
            return new Entry(
                    Keys.pairOf(Pem.privateKey(fields.get("private-key"))),
                    url == null ? null : URI.create(url),
                    fields.find("email"));
        }

        Fields toFields() {
            return Fields.builder()
                    .put("email", email)
                    .put("url", url)
                    .secret("private-key", Pem.encode(keys.getPrivate()))
                    .build();
        }
    }

    private final Records records;
    private final AcmeClient client;
    private final RateLimiter rateLimiter;
    private final RetryAfterStore retryAfters;
    private final String folder;
    private final Map<String, AcmeAccount> known = new ConcurrentHashMap<>();
    private final Map<String, Long> waitingSince = new ConcurrentHashMap<>();

    AccountRepository(
            Records records, String folder, AcmeClient client, RateLimiter rateLimiter, RetryAfterStore retryAfters) {
        this.records = records;
        this.client = client;
        this.rateLimiter = rateLimiter;
        this.retryAfters = retryAfters;
        this.folder = folder + "accounts/";
    }

    static String id(@Nullable String email) {
        return email == null
                ? "default"
                : Digests.sha256Hex(email.toLowerCase(Locale.ROOT)).substring(0, 32);
    }

    /** The account if it is registered; registers nothing. */
    public @Nullable AcmeAccount find(@Nullable String email) {
        AcmeAccount account = known.get(id(email));
        if (account != null) {
            return account;
        }
        Stored<Entry> stored = records.read(folder + id(email), Entry::parse);
        URI url = stored == null ? null : stored.value().url();
        if (stored == null || url == null) {
            return null;
        }
        account = new AcmeAccount(url, stored.value().keys());
        known.put(id(email), account);
        return account;
    }

    /**
     * Finds or registers the account. The caller has checked that the terms are agreed to.
     *
     * @throws LeaseUnavailableException if someone else is registering it, and is slow
     */
    public AcmeAccount require(@Nullable String email) {
        String id = id(email);
        while (true) {
            AcmeAccount account = find(email);
            if (account != null) {
                waitingSince.remove(id);
                return account;
            }
            try (Lease lease = records.tryLease(folder + id)) {
                if (lease != null) {
                    waitingSince.remove(id);
                    register(email);
                } else if (System.nanoTime() - waitingSince.computeIfAbsent(id, first -> System.nanoTime())
                        > LEASE_WAIT_NANOS) {
                    throw new LeaseUnavailableException("registering the account");
                } else {
                    Thread.sleep(LEASE_POLL_MILLIS);
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new GreenlockException("interrupted while the account was being registered.", e);
            }
        }
    }

    private void register(@Nullable String email) {
        retryAfters.checkNewAccounts();
        String key = folder + id(email);
        Stored<Entry> stored = records.read(key, Entry::parse);
        if (stored == null) {
            rateLimiter.takeAccount();
            records.replace(key, null, new Entry(Keys.generate(KeyType.EC_P256), null, email).toFields());
        } else if (stored.value().url() == null) {
            KeyPair keys = stored.value().keys();
            try {
                records.replace(
                        key,
                        stored,
                        new Entry(keys, client.register(keys, email).url(), email).toFields());
            } catch (AcmeException e) {
                retryAfters.recordForNewAccounts(e);
                throw e;
            }
        }
    }

    /**
     * Drops an account that the CA no longer accepts, unless another instance has replaced it already.
     *
     * @param refused null if it was refused while being registered
     */
    public void discard(@Nullable String email, @Nullable AcmeAccount refused) {
        known.remove(id(email));
        Stored<Entry> stored = records.read(folder + id(email), Entry::parse);
        if (stored != null
                && (refused == null
                        ? stored.value().url() == null
                        : stored.value()
                                .keys()
                                .getPublic()
                                .equals(refused.keys().getPublic()))) {
            records.replace(folder + id(email), stored, null);
        }
    }

    /** Returns false if the address has an account already. */
    public boolean adopt(KeyPair keys, @Nullable URI url, @Nullable String email) {
        return records.replace(folder + id(email), null, new Entry(keys, url, email).toFields());
    }
}
