package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.ChallengeType;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.acme.PendingOrder;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.store.record.Fields;
import java.net.URI;
import java.security.KeyPair;
import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An order that may have been finalized, with its key and all else that its certificate's record will need.
 *
 * @param site enough of the site to find it again, and to tell whether the order still suits it
 * @param replaces the serial number of the certificate that was in service
 * @param pollAt the CA is not asked about it before then
 */
public record StoredOrder(
        ManagedSite site,
        URI ca,
        URI account,
        PendingOrder order,
        @Nullable String replaces,
        ChallengeType challenge,
        Instant finalizedAt,
        Instant pollAt) {

    static StoredOrder parse(Fields fields) {
        KeyPair keys = Keys.pairOf(Pem.privateKey(fields.get("private-key")));
        String approvedName = fields.find("approved-name");
        Site config = Site.builder(fields.words("site"))
                .email(fields.find("email"))
                .profile(fields.find("profile"))
                .store(fields.find("store"))
                .keyType(Keys.typeOf(keys.getPublic()))
                .build();
        ManagedSite site = new ManagedSite(config, SiteStatus.Origin.valueOf(fields.get("origin")), approvedName)
                .without(fields.words("omitted-names"));
        return new StoredOrder(
                site,
                URI.create(fields.get("ca")),
                URI.create(fields.get("account")),
                new PendingOrder(URI.create(fields.get("url")), keys, site.namesToOrder(), fields.instant("expires")),
                fields.find("replaces"),
                ChallengeType.valueOf(fields.get("challenge")),
                fields.instant("finalized"),
                fields.instant("poll"));
    }

    Fields toFields() {
        Site config = site.config();
        return Fields.builder()
                .put("site", String.join(" ", config.names()))
                .put("omitted-names", String.join(" ", site.omitted()))
                .put("origin", site.origin().name())
                .put("approved-name", site.approvedName())
                .put("email", config.email().orElse(null))
                .put("profile", config.profile().orElse(null))
                .put("store", config.store().orElse(null))
                .put("ca", ca)
                .put("account", account)
                .put("url", order.url())
                .put("expires", order.expires())
                .put("replaces", replaces)
                .put("challenge", challenge.name())
                .put("finalized", finalizedAt)
                .put("poll", pollAt)
                .secret("private-key", Pem.encode(order.keys().getPrivate()))
                .build();
    }

    /** False once a newer certificate is stored. */
    boolean isToReplace(@Nullable StoredCertificate current) {
        return current == null || current.serial().equals(replaces);
    }

    /** False if the site now asks for another certificate than was ordered. */
    boolean suits(ManagedSite now) {
        return Set.copyOf(order.names())
                        .equals(Set.copyOf(now.without(site.omitted()).namesToOrder()))
                && site.keyType() == now.keyType()
                && site.config().profile().equals(now.config().profile());
    }

    StoredOrder polledAgainAt(Instant time) {
        return new StoredOrder(site, ca, account, order, replaces, challenge, finalizedAt, time);
    }
}
