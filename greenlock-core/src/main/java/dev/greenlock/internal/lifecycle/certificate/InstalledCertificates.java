package dev.greenlock.internal.lifecycle.certificate;

import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.ChainSorter;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.pem.PemException;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Instant;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Customers' own certificates, each for one host name. They are all in memory, and come before any site's. */
public final class InstalledCertificates {

    private static final String FOLDER = "installed/";
    private static final String REMEDY = " Give the certificate with its issuers, and its own key, as PEM text.";

    private record Installed(String name, CertifiedKey pair) {

        static Installed parse(Fields fields) {
            return new Installed(
                    fields.get("name"),
                    CertifiedKey.of(Pem.privateKey(fields.get("private-key")), Pem.certificates(fields.get("chain"))));
        }

        Fields toFields() {
            return Fields.builder()
                    .put("name", name)
                    .put("chain", pair.chainPem())
                    .secret("private-key", pair.privateKeyPem())
                    .build();
        }
    }

    private final Records records;
    private final ChangeFeed changes;
    private final EventReporter reporter;
    private final Clock clock;
    private final Map<String, CertifiedKey> byName = new ConcurrentHashMap<>();

    public InstalledCertificates(Records records, ChangeFeed changes, EventReporter reporter, Clock clock) {
        this.records = records;
        this.changes = changes;
        this.reporter = reporter;
        this.clock = clock;
    }

    /** Null if there is none, or it has expired. Takes no lock. */
    public @Nullable CertifiedKey valid(String name) {
        CertifiedKey pair = byName.get(name);
        return pair != null && clock.instant().isBefore(pair.info().notAfter()) ? pair : null;
    }

    /** As {@link #valid}, but as the store has it now. */
    public @Nullable CertifiedKey stored(String name) {
        Stored<Installed> stored = records.read(key(name), Installed::parse);
        return stored != null
                        && clock.instant().isBefore(stored.value().pair().info().notAfter())
                ? stored.value().pair()
                : null;
    }

    public Map<String, CertifiedKey> all() {
        return Collections.unmodifiableMap(byName);
    }

    public synchronized CertificateInfo install(String name, String chainPem, String privateKeyPem) {
        CertifiedKey pair = check(name, chainPem, privateKeyPem);
        records.put(key(name), new Installed(name, pair).toFields());
        byName.put(name, pair);
        changes.announce(ChangeFeed.Kind.INSTALLED, name);
        return pair.info();
    }

    private CertifiedKey check(String name, String chainPem, String privateKeyPem) {
        List<X509Certificate> certificates = read(name, "chain", () -> Pem.certificates(chainPem));
        PrivateKey key = read(name, "private key", () -> Pem.privateKey(privateKeyPem));
        X509Certificate leaf = certificates.stream()
                .filter(each -> Keys.matches(key, each))
                .findFirst()
                .orElseThrow(() -> new GreenlockException(
                        name + ": the private key belongs to no certificate in the chain." + REMEDY));
        CertifiedKey pair = CertifiedKey.of(key, ChainSorter.from(leaf, certificates));
        CertificateInfo info = pair.info();
        if (!Names.covers(info.names(), name)) {
            throw new GreenlockException(name + ": the certificate is not for this name, but for "
                    + Printable.line(info.names().toString()) + ". Have one issued that lists it.");
        }
        Instant now = clock.instant();
        if (Times.isAhead(info.notBefore(), now) || !now.isBefore(info.notAfter())) {
            throw new GreenlockException(
                    name + ": the certificate is valid only from " + Times.readable(info.notBefore()) + " to "
                            + Times.readable(info.notAfter()) + ". Give one that is valid now.");
        }
        if (pair.chain().size() == 1 && certificates.size() > 1) {
            throw new GreenlockException(
                    name + ": none of the other certificates in the chain issued its own." + REMEDY);
        }
        return pair;
    }

    private static <T> T read(String name, String what, Supplier<T> parser) {
        try {
            return parser.get();
        } catch (PemException e) {
            throw new GreenlockException(name + ": the " + what + " cannot be read: " + e.getMessage() + "." + REMEDY);
        }
    }

    /** Returns whether there was one. */
    public synchronized boolean remove(String name) {
        Stored<Installed> stored = records.read(key(name), Installed::parse);
        boolean removed = stored != null && records.replace(key(name), stored, null);
        if (removed) {
            changes.announce(ChangeFeed.Kind.UNINSTALLED, name);
        }
        refresh(name);
        return removed;
    }

    public synchronized void refresh(String name) {
        Stored<Installed> stored = records.read(key(name), Installed::parse);
        if (stored == null) {
            byName.remove(name);
        } else {
            byName.put(name, stored.value().pair());
        }
    }

    /** @param removed says by its name whether one with no record has been removed */
    public synchronized void refreshAll(Predicate<String> removed) {
        Set<String> gone = new HashSet<>(byName.keySet());
        records.listAll(FOLDER).forEach(key -> {
            try {
                Stored<Installed> stored = records.read(key, Installed::parse);
                if (stored != null) {
                    byName.put(stored.value().name(), stored.value().pair());
                    gone.remove(stored.value().name());
                }
            } catch (RecordLockedException e) {
                reporter.failed(key, e.getMessage(), null);
            }
        });
        gone.stream().filter(removed).forEach(byName::remove);
    }

    /** Writes back those that the store has lost, but for those whose names have been removed. */
    public synchronized void restore(Predicate<String> removed) {
        byName.forEach((name, pair) -> {
            if (!removed.test(name)) {
                records.replace(key(name), null, new Installed(name, pair).toFields());
            }
        });
    }

    private static String key(String name) {
        return FOLDER + StoreKeys.segment(name);
    }
}
