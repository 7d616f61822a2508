package dev.greenlock.internal.lifecycle;

import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.RenewalWindow;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Asks the CA when to renew (RFC 9773), and keeps the answer until it may be asked again. */
final class AriCache {

    private static final Log log = LogFactory.getLog(AriCache.class);
    private static final Duration AFTER_FAILURE = Duration.ofHours(1);
    private static final Duration LONGEST = Duration.ofHours(25);

    /** @param askAt {@link Instant#MAX} if there is no one to ask */
    record Answer(@Nullable RenewalWindow window, Instant askAt) {
        static final Answer NONE = new Answer(null, Instant.MAX);
    }

    private record Kept(String serial, Answer answer) {
        static Kept parse(Fields fields) {
            Instant askAt = fields.instant("ask");
            Instant start = fields.findInstant("start");
            return new Kept(
                    fields.get("serial"),
                    new Answer(start == null ? null : new RenewalWindow(start, fields.instant("end"), askAt), askAt));
        }
    }

    private final Context context;
    private final List<CertificateAuthority> authorities;

    /** Two looks at one site must not both ask. */
    private final StripedLock asking = new StripedLock();

    AriCache(Context context, List<CertificateAuthority> authorities) {
        this.context = context;
        this.authorities = authorities;
    }

    /** The last answer about this certificate, without asking. */
    @Nullable
    Answer kept(StoredCertificate certificate) {
        Stored<Kept> stored = context.records().read(key(certificate.subject()), Kept::parse);
        return stored != null && stored.value().serial().equals(certificate.serial())
                ? stored.value().answer()
                : null;
    }

    @Nullable
    RenewalWindow keptWindow(StoredCertificate certificate) {
        Answer kept = kept(certificate);
        return kept == null ? null : kept.window();
    }

    /** Asks if it is time to. If the CA fails, the last window stands. */
    Answer current(StoredCertificate certificate) {
        return asking.with(certificate.subject(), () -> keptOrAsked(certificate));
    }

    private Answer keptOrAsked(StoredCertificate certificate) {
        Instant now = context.now();
        CertificateAuthority issuer = authorities.stream()
                .filter(ca -> ca.directory().equals(certificate.provenance().ca()))
                .findFirst()
                .orElse(null);
        if (issuer == null
                || certificate.revoked()
                || now.isAfter(certificate.info().notAfter())) {
            return Answer.NONE;
        }
        Answer kept = kept(certificate);
        if (kept != null && now.isBefore(kept.askAt()) && kept.askAt().isBefore(now.plus(LONGEST))) {
            return kept;
        }
        Answer answer = ask(issuer, certificate, kept == null ? null : kept.window());
        if (!answer.equals(Answer.NONE)) {
            RenewalWindow window = answer.window();
            context.records()
                    .put(
                            key(certificate.subject()),
                            Fields.builder()
                                    .put("serial", certificate.serial())
                                    .put("ask", answer.askAt())
                                    .put("start", window == null ? null : window.start())
                                    .put("end", window == null ? null : window.end())
                                    .build());
        }
        return answer;
    }

    private Answer ask(CertificateAuthority issuer, StoredCertificate certificate, @Nullable RenewalWindow last) {
        Instant later = Times.inAbout(AFTER_FAILURE, context.now());
        try {
            issuer.retryAfters().checkEveryone();
            RenewalWindow window =
                    issuer.client().renewalWindow(certificate.pair().chain().get(0));
            return window == null ? Answer.NONE : new Answer(window, window.askAgainAt());
        } catch (OrderDeferredException e) {
            return new Answer(last, Times.max(later, e.until()));
        } catch (AcmeException e) {
            log.debug(certificate.subject() + ": no renewal advice: " + e.getMessage());
            Instant retryAfter = e.retryAfter();
            return new Answer(last, retryAfter == null ? later : Times.max(later, retryAfter));
        }
    }

    void forget(String subject) {
        context.records().delete(key(subject));
    }

    private String key(String subject) {
        return context.folder() + "advice/" + StoreKeys.segment(subject);
    }
}
