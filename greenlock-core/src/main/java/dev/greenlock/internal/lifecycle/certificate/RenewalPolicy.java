package dev.greenlock.internal.lifecycle.certificate;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.acme.RenewalWindow;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.support.Digests;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Says when a certificate is due. Every instance gets the same answer, since the jitter comes from the serial. */
public final class RenewalPolicy {

    private static final Duration SHORT_LIVED = Duration.ofDays(10);
    private static final Duration ROLLOUT = Duration.ofHours(1);
    private static final double JITTER = 0.05;

    private final LifecycleSettings.Renewal bounds;
    private final Set<URI> authorities;
    private final Instance instance;
    private final Function<StoredCertificate, @Nullable RenewalWindow> advice;
    private final Clock clock;

    public RenewalPolicy(
            LifecycleSettings.Renewal bounds,
            Set<URI> authorities,
            Instance instance,
            Function<StoredCertificate, @Nullable RenewalWindow> advice,
            Clock clock) {
        this.bounds = bounds;
        this.authorities = authorities;
        this.instance = instance;
        this.advice = advice;
        this.clock = clock;
    }

    /** By the CA's last advice, which is read from the store. */
    public Instant renewAt(ManagedSite site, StoredCertificate certificate) {
        return renewAt(site, certificate, advice.apply(certificate));
    }

    public boolean isDue(ManagedSite site, StoredCertificate certificate) {
        return !renewAt(site, certificate).isAfter(clock.instant());
    }

    /** Not due, and just what the site's settings ask for. */
    public boolean isUpToDate(ManagedSite site, StoredCertificate certificate) {
        return fits(site, certificate) && !isDue(site, certificate);
    }

    /** @param window the CA's advice on this certificate, if it gave any */
    public Instant renewAt(ManagedSite site, StoredCertificate certificate, @Nullable RenewalWindow window) {
        Instant now = clock.instant();
        if (certificate.revoked()) {
            return now;
        }
        Lifetime life = Lifetime.of(certificate, now);
        double jitter = Long.parseLong(Digests.sha256Hex(certificate.serial()).substring(0, 8), 16) / 0x1p32;
        Instant byAge = window == null ? byFraction(life, jitter) : byAdvice(life, window, jitter);
        return fits(site, certificate) ? byAge : Times.min(byAge, reissueAt(site, certificate, now));
    }

    private Instant byFraction(Lifetime life, double jitter) {
        double fraction = life.length().compareTo(SHORT_LIVED) < 0 ? 1 / 2.0 : 2 / 3.0;
        Instant time = life.at(fraction - JITTER * jitter);
        Duration within = bounds.renewWithin();
        if (within != null) {
            time = Times.max(time, life.end().minus(within));
        }
        return Times.min(time, latest(life));
    }

    /** {@code renew-within} does not hold advice back: an early window is how a CA announces a revocation. */
    private Instant byAdvice(Lifetime life, RenewalWindow window, double jitter) {
        Instant time = new Lifetime(window.start(), window.end()).at(jitter);
        Instant earliest = Times.min(life.at(0.1), life.start().plusSeconds(60));
        return Times.max(earliest, Times.min(time, latest(life)));
    }

    /** Never in the first third, or a {@code renew-by} longer than the lifetime would renew in a loop. */
    private Instant latest(Lifetime life) {
        Duration by = bounds.renewBy();
        Instant latest = life.at(0.95);
        return by == null
                ? latest
                : Times.max(life.at(1 / 3.0), Times.min(latest, life.end().minus(by)));
    }

    /** Whether the certificate is what the site's settings ask for. */
    private boolean fits(ManagedSite site, StoredCertificate certificate) {
        if (!certificate.servesNamesOf(site)) {
            return false;
        }
        StoredCertificate.Provenance provenance = certificate.provenance();
        boolean imported = provenance.instance() == null;
        return imported
                || (authorities.contains(provenance.ca())
                        && Objects.equals(site.config().profile().orElse(null), provenance.profile())
                        && site.keyType()
                                == Keys.typeOf(certificate.pair().chain().get(0).getPublicKey()));
    }

    /** In a rolling deployment, an old instance must not undo what a new one ordered with newer settings. */
    private Instant reissueAt(ManagedSite site, StoredCertificate certificate, Instant now) {
        StoredCertificate.Provenance provenance = certificate.provenance();
        boolean byNewerSettings = canWait(site, certificate)
                && !instance.id().equals(provenance.instance())
                && provenance.at().isAfter(instance.startedAt())
                && provenance.at().isBefore(now.plusSeconds(60));
        return byNewerSettings ? provenance.at().plus(ROLLOUT) : now;
    }

    /** An added site's names are the same on all instances, and an on-demand site must serve its visitor. */
    private static boolean canWait(ManagedSite site, StoredCertificate certificate) {
        String visited = site.approvedName();
        return visited != null
                ? Names.covers(certificate.info().names(), visited)
                : site.origin() == Origin.CONFIGURED || certificate.servesNamesOf(site);
    }
}
