package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.AccountInfo;
import dev.greenlock.GreenlockException;
import dev.greenlock.KeyType;
import dev.greenlock.internal.acme.AcmeAccount;
import dev.greenlock.internal.acme.AcmeClient;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.lifecycle.model.LeaseUnavailableException;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Lease;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.Stored;
import dev.greenlock.internal.support.Digests;
import java.net.URI;
import java.security.KeyPair;
import java.time.Clock;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Our accounts at one CA. Each order reads its account from the store, since another instance may have changed it. */
public final class AccountRepository {

    private static final Log log = LogFactory.getLog("dev.greenlock");
    private static final long LEASE_POLL_MILLIS = 50;

    /** A registration is nearly always over by then, and to start an order again costs more than this wait. */
    private static final long LEASE_WAIT_NANOS = TimeUnit.SECONDS.toNanos(2);

    private record Info(URI url, URI directory, Optional<String> email) implements AccountInfo {}

    private record Parsed(Fields fields, AccountRecord account) {}

    private final String folder;
    private final String retiredFolder;
    private final KeyRollover rollover;
    private final Records records;
    private final URI directory;
    private final AcmeClient client;
    private final RateLimiter rateLimiter;
    private final RetryAfterStore retryAfters;
    private final Clock clock;
    private final Map<String, Fields> lastSeen = new ConcurrentHashMap<>();
    private final Map<String, Parsed> parsed = new ConcurrentHashMap<>();
    private final Set<URI> logged = ConcurrentHashMap.newKeySet();
    private final Map<String, Long> waitingSince = new ConcurrentHashMap<>();

    AccountRepository(
            Records records,
            String folder,
            URI directory,
            AcmeClient client,
            RateLimiter rateLimiter,
            RetryAfterStore retryAfters,
            Clock clock) {
        this.records = records;
        this.directory = directory;
        this.client = client;
        this.rateLimiter = rateLimiter;
        this.retryAfters = retryAfters;
        this.clock = clock;
        this.folder = folder + "accounts/";
        this.retiredFolder = folder + "retired-accounts/";
        this.rollover = new KeyRollover(records, this.folder, client);
    }

    /** The account if it is registered. Asks nothing of the CA. */
    public @Nullable AcmeAccount find(@Nullable String email) {
        AccountRecord stored = read(email);
        return stored == null ? null : logOnce(stored);
    }

    private @Nullable AccountRecord read(@Nullable String email) {
        String key = key(email);
        return read(key, fields -> parse(key, fields)).orElse(null);
    }

    /** Each order reads its account, and working out the public key is the dear part of that. */
    private AccountRecord parse(String key, Fields fields) {
        Parsed last = parsed.get(key);
        if (last == null || !last.fields().equals(fields)) {
            last = new Parsed(fields, AccountRecord.parse(fields));
            parsed.put(key, last);
        }
        return last.account();
    }

    private <T> Optional<T> read(String key, Function<Fields, T> parser) {
        Stored<T> stored = records.read(key, fields -> {
            T value = parser.apply(fields);
            lastSeen.put(key, fields);
            return value;
        });
        return Optional.ofNullable(stored).map(Stored::value);
    }

    /** As {@link #find}, but leaves the key unparsed, which takes BouncyCastle. */
    public @Nullable URI findUrl(@Nullable String email) {
        return read(
                        key(email),
                        fields -> Optional.ofNullable(fields.find("url"))
                                .map(url -> logOnce(URI.create(url), fields.find("email"))))
                .flatMap(url -> url)
                .orElse(null);
    }

    /** Reads every account, so that a store that is lost can get them back. */
    public void remember() {
        records.listAll(folder).forEach(key -> read(key, Function.identity()));
    }

    public void restore() {
        lastSeen.forEach((key, account) -> records.replace(key, null, account));
    }

    private @Nullable AcmeAccount logOnce(AccountRecord stored) {
        AcmeAccount account = stored.account();
        if (account != null) {
            logOnce(account.url(), stored.email());
        }
        return account;
    }

    private URI logOnce(URI url, @Nullable String email) {
        if (logged.add(url)) {
            // No full stop, which would be copied along with the URL.
            log.info("The account at " + directory.getHost() + (email == null ? "" : " for " + email) + " is "
                    + Printable.line(url.toString()));
        }
        return url;
    }

    public List<AccountInfo> list() {
        return rollover.all().values().stream()
                .<AccountInfo>flatMap(stored -> Stream.ofNullable(stored.url())
                        .map(url -> new Info(url, directory, Optional.ofNullable(stored.email()))))
                .toList();
    }

    /**
     * The account, ready to sign: registered if need be, and with any rollover finished. The caller has checked that the
     * terms are agreed to.
     *
     * @throws LeaseUnavailableException if someone else is doing either, and is slow
     */
    public AcmeAccount require(@Nullable String email) {
        while (true) {
            AccountRecord stored = read(email);
            AcmeAccount account = stored == null ? null : logOnce(stored);
            if (stored != null && account != null && stored.nextKeys() == null) {
                waitingSince.remove(key(email));
                return account;
            }
            if (account == null) {
                awaitUnless(tryRegister(email), email, "registering the account");
                continue;
            }
            try {
                awaitUnless(rollover.run(account.url(), false), email, "changing the account's key");
            } catch (AcmeException e) {
                // The old key may well be the account's still, and a rollover is not worth a certificate.
                return account;
            }
        }
    }

    private void awaitUnless(boolean done, @Nullable String email, String job) {
        if (done) {
            waitingSince.remove(key(email));
        } else if (System.nanoTime() - waitingSince.computeIfAbsent(key(email), first -> System.nanoTime())
                > LEASE_WAIT_NANOS) {
            throw new LeaseUnavailableException(job);
        } else {
            try {
                Thread.sleep(LEASE_POLL_MILLIS);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new GreenlockException("interrupted while another instance was " + job + ".", e);
            }
        }
    }

    /** Takes the next step, or returns false if someone else has the lease. */
    private boolean tryRegister(@Nullable String email) {
        String key = key(email);
        try (Lease lease = records.tryLease(key)) {
            if (lease == null) {
                return false;
            }
            retryAfters.checkNewAccounts();
            Stored<AccountRecord> stored = records.read(key, AccountRecord::parse);
            if (stored == null) {
                rateLimiter.takeAccount();
                records.replace(
                        key, null, new AccountRecord(Keys.generate(KeyType.EC_P256), null, email, null).toFields());
            } else if (stored.value().url() == null) {
                KeyPair keys = stored.value().keys();
                URI url = client.register(keys, email).url();
                if (records.replace(key, stored, new AccountRecord(keys, url, email, null).toFields())) {
                    warnIfReplacement(email, url);
                }
            }
            return true;
        } catch (AcmeException e) {
            retryAfters.recordForNewAccounts(e);
            throw e;
        }
    }

    private void warnIfReplacement(@Nullable String email, URI url) {
        List<String> retired = records.list(retiredFolder + AccountRecord.id(email) + "/", null, 1000);
        String last = retired.isEmpty() ? null : retired.get(retired.size() - 1);
        Stored<AccountRecord> old = last == null ? null : records.read(last, AccountRecord::parse);
        if (old != null) {
            log.warn(Printable.line(directory.getHost() + " no longer accepts the account "
                            + Objects.toString(old.value().url(), "of an imported key"))
                    + ", so " + Printable.line(url.toString())
                    + " takes its place. A CAA accounturi or a raised rate limit stays with the old account: move it to the new one. The old record is kept as "
                    + last + ".");
        }
    }

    /** Whether the store has moved on from the account or key with which a request was signed, or is about to. */
    public boolean hasChanged(@Nullable String email, AcmeAccount used) {
        AccountRecord stored = read(email);
        return stored == null
                || stored.nextKeys() != null
                || !stored.keys().getPublic().equals(used.keys().getPublic());
    }

    /**
     * Sets aside an account that the CA no longer accepts, unless another instance has replaced it or its key already.
     *
     * @param refused null if it was refused while being registered
     */
    public void retire(@Nullable String email, @Nullable AcmeAccount refused) {
        Stored<AccountRecord> stored = records.read(key(email), AccountRecord::parse);
        if (stored != null
                && (refused == null
                        ? stored.value().url() == null
                        : stored.value()
                                .keys()
                                .getPublic()
                                .equals(refused.keys().getPublic()))) {
            String name = clock.instant().getEpochSecond() + "-"
                    + Digests.sha256Hex(Arrays.toString(
                                    stored.value().keys().getPublic().getEncoded()))
                            .substring(0, 8);
            records.put(
                    retiredFolder + AccountRecord.id(email) + "/" + name,
                    stored.value().toFields());
            lastSeen.remove(key(email));
            records.replace(key(email), stored, null);
        }
    }

    public void rollKey(URI account) {
        retryAfters.checkAllRequests();
        if (!rollover.run(account, true)) {
            throw new LeaseUnavailableException("changing the account's key");
        }
        remember();
        log.info("The account " + Printable.line(account.toString()) + " has a new key.");
    }

    /** Returns false if the address has an account already. */
    public boolean adopt(KeyPair keys, @Nullable URI url, @Nullable String email) {
        return records.replace(key(email), null, new AccountRecord(keys, url, email, null).toFields());
    }

    private String key(@Nullable String email) {
        return folder + AccountRecord.id(email);
    }
}
