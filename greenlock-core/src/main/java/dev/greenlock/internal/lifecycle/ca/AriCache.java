package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.RenewalWindow;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Asks the CA when to renew (ARI, RFC 9773), and keeps the answer until it may be asked again. */
public final class AriCache {

    private static final Log log = LogFactory.getLog(AriCache.class);
    private static final Duration AFTER_FAILURE = Duration.ofHours(1);
    private static final Duration LONGEST = Duration.ofHours(25);

    /** @param askAt {@link Instant#MAX} if there is no one to ask, and {@link Instant#MIN} if no one has been asked */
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
    private final Clock clock;
    private final Set<URI> warnedAbout = ConcurrentHashMap.newKeySet();

    public AriCache(Records records, String folder, List<CertificateAuthority> authorities, Clock clock) {
        this.records = records;
        this.authorities = authorities;
        this.clock = clock;
        this.folder = folder + "advice/";
    }

    /** The last advice on this certificate, from the store. */
    public Advice cached(StoredCertificate certificate) {
        Instant now = clock.instant();
        CertificateAuthority issuer = issuerOf(certificate).orElse(null);
        if (issuer == null
                || certificate.revoked()
                || now.isAfter(certificate.info().notAfter())) {
            return Advice.NONE;
        }
        Advice unknown = new Advice(null, Instant.MIN, null);
        Stored<Advice> stored = records.read(key(certificate.subject()), fields -> {
            if (!fields.get("serial").equals(certificate.serial())) {
                return unknown;
            }
            Advice kept = Advice.parse(fields);
            Instant asked = Objects.requireNonNullElse(
                    fields.findInstant("asked"), kept.askAt().minus(LONGEST));
            return Times.isAhead(asked, now) ? new Advice(kept.window(), Instant.MIN, null) : kept;
        });
        Advice advice = stored == null ? unknown : stored.value();
        return advice.equals(unknown) && issuer.client().isKnownToGiveNoAdvice() ? Advice.NONE : advice;
    }

    /** Asks the CA if it is time, and waits for its pace and its answer. If it fails, the last window stands. */
    public Advice refresh(StoredCertificate certificate) {
        Advice last = cached(certificate);
        if (last.askAt().isAfter(clock.instant())) {
            return last;
        }
        Advice advice = fetch(issuerOf(certificate).orElseThrow(), certificate, last);
        if (advice.equals(Advice.NONE)) {
            // What it said before it ceased to give advice would stay due for ever.
            forget(certificate.subject());
        } else {
            keep(certificate, advice);
        }
        return advice;
    }

    public void keep(StoredCertificate certificate, Advice advice) {
        records.put(key(certificate.subject()), advice.toFields(certificate.serial(), clock.instant()));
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
