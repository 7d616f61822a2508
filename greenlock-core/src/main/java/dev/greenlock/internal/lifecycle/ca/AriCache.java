package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.RenewalWindow;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Asks the CA when to renew (ARI, RFC 9773), and keeps the answer until it may be asked again. */
public final class AriCache {

    private static final Log log = LogFactory.getLog(AriCache.class);
    private static final Duration AFTER_FAILURE = Duration.ofHours(1);
    private static final Duration LONGEST = Duration.ofHours(25);
    private static final Duration PATIENCE = Duration.ofSeconds(2);

    /** @param askAt {@link Instant#MAX} if there is no one to ask */
    public record Advice(
            @Nullable RenewalWindow window,
            Instant askAt,
            @Nullable Instant failingSince) {

        static final Advice NONE = new Advice(null, Instant.MAX, null);

        static Advice parse(Fields fields) {
            Instant askAt = fields.instant("ask");
            Instant start = fields.findInstant("start");
            return new Advice(
                    start == null ? null : new RenewalWindow(start, fields.instant("end"), askAt),
                    askAt,
                    fields.findInstant("failing-since"));
        }

        Fields toFields(String serial, Instant now) {
            return Fields.builder()
                    .put("serial", serial)
                    .put("asked", now)
                    .put("ask", askAt)
                    .put("failing-since", failingSince)
                    .put("start", window == null ? null : window.start())
                    .put("end", window == null ? null : window.end())
                    .build();
        }
    }

    private final String folder;
    private final Records records;
    private final List<CertificateAuthority> authorities;
    private final WorkerPools workers;
    private final Clock clock;
    private final Map<String, CompletableFuture<Advice>> asking = new ConcurrentHashMap<>();
    private final Set<URI> warnedAbout = ConcurrentHashMap.newKeySet();
    private final AtomicInteger overdue = new AtomicInteger();

    public AriCache(
            Records records, String folder, List<CertificateAuthority> authorities, WorkerPools workers, Clock clock) {
        this.records = records;
        this.authorities = authorities;
        this.workers = workers;
        this.clock = clock;
        this.folder = folder + "advice/";
    }

    /** The last advice on this certificate, from the store. */
    public Advice cached(StoredCertificate certificate) {
        Instant now = clock.instant();
        if (issuerOf(certificate).isEmpty()
                || certificate.revoked()
                || now.isAfter(certificate.info().notAfter())) {
            return Advice.NONE;
        }
        Advice unknown = new Advice(null, Instant.MIN, null);
        Stored<Advice> stored = records.read(key(certificate.subject()), fields -> {
            if (!fields.get("serial").equals(certificate.serial())) {
                return unknown;
            }
            Advice advice = Advice.parse(fields);
            Instant asked = Objects.requireNonNullElse(
                    fields.findInstant("asked"), advice.askAt().minus(LONGEST));
            return Times.isAhead(asked, now) ? new Advice(advice.window(), Instant.MIN, null) : advice;
        });
        return stored == null ? unknown : stored.value();
    }

    /**
     * Asks on threads of its own. If the CA fails or is slow, the last window stands; while it is slow, no one waits
     * for it at all. Never fails. May complete on the timer's thread.
     *
     * @param onLateAnswer runs if a window arrives after the result has completed without it
     */
    public CompletableFuture<Advice> ask(StoredCertificate certificate, Advice last, Runnable onLateAnswer) {
        CompletableFuture<Advice> answer = asking.computeIfAbsent(
                certificate.serial(), serial -> workers.call(workers.advice, () -> refresh(certificate)));
        answer.whenComplete((advice, error) -> asking.remove(certificate.serial(), answer));

        Advice meanwhile =
                new Advice(last.window(), Times.inAbout(AFTER_FAILURE, clock.instant()), last.failingSince());
        CompletableFuture<Advice> result = answer.exceptionally(error -> meanwhile);
        CompletableFuture<Boolean> deadline = workers.after(overdue.get() > 0 ? Duration.ZERO : PATIENCE);
        deadline.thenRun(() -> {
            overdue.incrementAndGet();
            boolean late = result.complete(meanwhile);
            answer.whenComplete((advice, error) -> {
                overdue.decrementAndGet();
                if (late && error == null && advice.window() != null) {
                    workers.run(workers.checks, onLateAnswer);
                }
            });
        });
        result.thenRun(() -> deadline.cancel(false));
        return result;
    }

    private Advice refresh(StoredCertificate certificate) {
        Advice last = cached(certificate);
        if (last.askAt().isAfter(clock.instant())) {
            return last;
        }
        Advice advice = fetch(issuerOf(certificate).orElseThrow(), certificate, last);
        if (!advice.equals(Advice.NONE)) {
            records.put(key(certificate.subject()), advice.toFields(certificate.serial(), clock.instant()));
        }
        return advice;
    }

    private Advice fetch(CertificateAuthority issuer, StoredCertificate certificate, Advice last) {
        Instant later = Times.inAbout(AFTER_FAILURE, clock.instant());
        try {
            issuer.retryAfters().checkAllRequests();
            RenewalWindow window =
                    issuer.client().renewalWindow(certificate.pair().chain().get(0));
            if (last.failingSince() != null) {
                warnedAbout.remove(issuer.directory());
            }
            return window == null ? Advice.NONE : new Advice(window, window.askAgainAt(), null);
        } catch (OrderDeferredException e) {
            return failed(issuer, certificate, last, e, Times.max(later, e.until()));
        } catch (AcmeException e) {

            Instant retryAfter = e.retryAfter();
            return failed(issuer, certificate, last, e, retryAfter == null ? later : Times.max(later, retryAfter));
        }
    }

    /** One warning for a CA, however many certificates it has, until it answers again. */
    private Advice failed(
            CertificateAuthority issuer,
            StoredCertificate certificate,
            Advice last,
            GreenlockException error,
            Instant askAt) {
        Instant now = clock.instant();
        Instant since = Times.min(now, Objects.requireNonNullElse(last.failingSince(), now));
        if (now.isAfter(since.plus(Duration.ofDays(1))) && warnedAbout.add(issuer.directory())) {
            log.warn(certificate.subject() + ": " + issuer.directory().getHost() + " has given no renewal advice since "
                    + Times.readable(since) + ": " + error.getMessage()
                    + " Certificates still renew on time, but one that the CA revokes is not replaced early.");
        } else {
            log.debug(certificate.subject() + ": no renewal advice: " + error.getMessage());
        }
        return new Advice(last.window(), askAt, since);
    }

    private Optional<CertificateAuthority> issuerOf(StoredCertificate certificate) {
        return authorities.stream().filter(ca -> ca.issued(certificate)).findFirst();
    }

    public void forget(String subject) {
        records.delete(key(subject));
    }

    private String key(String subject) {
        return folder + StoreKeys.segment(subject);
    }
}
