package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.KeyType;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.autoconfigure.properties.GreenlockProperties;
import dev.greenlock.internal.autoconfigure.properties.HttpProperties;
import dev.greenlock.internal.autoconfigure.properties.PropertyChecks;
import dev.greenlock.internal.autoconfigure.properties.TlsProperties;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.internal.tls.SslEngineFactory;
import dev.greenlock.internal.tls.UsableCiphers;
import dev.greenlock.spi.HttpChallengePublisher;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.ListableBeanFactory;

/**
 * Names settings that are each valid, but together serve nobody. It stops the start only where no handshake can succeed,
 * and warns where a stored certificate, another instance or the approver may make up for them.
 */
final class ServingCheck {

    private static final Log log = LogFactory.getLog("dev.greenlock");

    /** Asked only when a port opens: the server is built before the beans that an approver needs. */
    private final ListableBeanFactory beans;

    ServingCheck(ListableBeanFactory beans) {
        this.beans = beans;
    }

    /** @param prefix {@code server.ssl} or {@code management.server.ssl} */
    void checkTls(String prefix, SslEngineFactory.Settings settings) throws GeneralSecurityException {
        UsableCiphers usable = UsableCiphers.of(settings);
        String both = prefix + ".enabled-protocols and " + prefix + ".ciphers";
        if (!usable.withEcKey() && !usable.withRsaKey()) {
            throw new SettingException(
                    both + " leave no cipher that this JVM may use with "
                            + String.join(
                                    " or ",
                                    settings.protocols().stream().sorted().toList()) + ", so no client could connect.",
                    "Remove them, or enable TLSv1.3 with TLS_AES_128_GCM_SHA256, or TLSv1.2 with an ECDHE cipher. With "
                            + prefix + ".bundle, they are the bundle's options.");
        }
        if (!usable.withEcKey() || !usable.withRsaKey()) {
            beans.getBeanProvider(SiteSources.class).ifAvailable(sites -> checkKeys(both, usable, sites));
        }
        if (!usable.forHttp2() && settings.applicationProtocols().contains("h2")) {
            log.warn("server.http2.enabled is true, but HTTP/2 forbids every cipher that " + both
                    + " leave, so browsers will refuse to connect. Add an ECDHE cipher with GCM, or turn HTTP/2 off.");
        }
        if (settings.clientAuth() == SslEngineFactory.ClientAuth.NEED
                && settings.trust().isEmpty()) {
            log.warn(prefix
                    + ".client-auth is need, but no CA is given for the clients, so only those with a certificate"
                    + " from a CA in the JVM's own trust store can connect. Set " + prefix
                    + ".trust-certificate or, with "
                    + prefix + ".bundle, the bundle's truststore.");
        }
    }

    private void checkKeys(String properties, UsableCiphers usable, SiteSources sites) {
        List<ManagedSite> all = sites.configured();
        List<ManagedSite> unfit = all.stream()
                .filter(site -> !usable.suit(
                        site.origin() == Origin.FILES
                                ? keyInService(site, sites)
                                : site.keyType().name()))
                .toList();
        GreenlockProperties ours = beans.getBean(GreenlockProperties.class);
        if (unfit.isEmpty() && (!hasApprover() || usable.suit(ours.getKeyType().name()))) {
            return;
        }
        String allowed = usable.withRsaKey() ? "RSA" : "ECDSA";
        String other = usable.withRsaKey() ? "ECDSA" : "RSA";
        String problem = properties + " allow only " + allowed + " keys, so no client could connect to "
                + (unfit.isEmpty() ? "an on-demand name" : subjects(unfit)) + ", whose key is " + other + ".";
        String remedy = "Add TLS_ECDHE_" + other + "_WITH_AES_128_GCM_SHA256 to the ciphers"
                + (!unfit.isEmpty() && unfit.stream().allMatch(site -> site.origin() == Origin.FILES)
                        ? "."
                        : ", or set greenlock.key-type, and any site's own key-type, to "
                                + (usable.withRsaKey() ? KeyType.RSA_2048 : KeyType.EC_P256) + ".");
        boolean someoneIsServed = hasApprover()
                || PropertyChecks.text(ours.getImportFrom()) != null
                || unfit.size() < all.size()
                || all.stream().anyMatch(site -> usable.suit(keyInService(site, sites)));
        if (!someoneIsServed) {
            throw new SettingException(problem, remedy);
        }
        log.warn(problem + " " + remedy);
    }

    private static String keyInService(ManagedSite site, SiteSources sites) {
        CertifiedKey pair = sites.current(site.subject());
        return pair == null ? site.keyType().name() : pair.privateKey().getAlgorithm();
    }

    /** For when the application's ports are open, or it has none. */
    void checkPorts(ServerPorts ports) {
        HttpProperties http = beans.getBean(HttpProperties.class);
        if (http.isRedirect() && Objects.equals(http.getRedirectPort(), ports.http())) {
            log.warn("greenlock.http.redirect-port is " + ports.http()
                    + ", which is the plain port itself, so redirects lead"
                    + " to no HTTPS. Set it to the public HTTPS port, or leave it unset.");
        }
        beans.getBeanProvider(SiteSources.class).ifAvailable(sites -> {
            if (ports.https() < 0) {
                checkWithoutHttps(sites.configured(), ports.http() >= 0 || http.getWebroot() != null);
            } else if (!hasApprover()) {
                checkDefaultName(sites.configured());
            }
        });
    }

    private void checkWithoutHttps(List<ManagedSite> sites, boolean hasHttp) {
        boolean answersHttp = hasHttp || beans.getBeanNamesForType(HttpChallengePublisher.class).length > 0;
        List<ManagedSite> unprovable = sites.stream()
                .filter(site -> site.origin() != Origin.FILES)
                .filter(site -> !site.config().challenges().contains(ChallengeType.DNS_01))
                .filter(site -> !answersHttp || !site.config().challenges().contains(ChallengeType.HTTP_01))
                .toList();
        String noHttps = "This application has no HTTPS port (see server.ssl.enabled and server.port)";
        if (!unprovable.isEmpty()) {
            log.warn(
                    noHttps + ", and can answer none of the challenges of " + subjects(unprovable) + ". Unless another"
                            + " instance on the same store answers, no certificate will come. Turn HTTPS on, or set"
                            + " greenlock.challenges to dns-01, or to http-01 with greenlock.http.port or greenlock.http.webroot.");
        } else if (sites.isEmpty() && hasApprover()) {
            log.warn(noHttps + ", so no handshake will bring a name to the DomainApprover. Turn HTTPS on, unless"
                    + " the application asks for certificates itself.");
        }
    }

    private void checkDefaultName(List<ManagedSite> sites) {
        String given = PropertyChecks.text(beans.getBean(TlsProperties.class).getDefaultName());
        String name = given == null ? null : Names.normalizeOrNull(given);
        if (name != null
                && sites.stream().noneMatch(site -> Names.covers(site.config().names(), name))) {
            log.warn("greenlock.tls.default-name is " + name + ", which no configured site covers. Unless an added one"
                    + " does, clients without SNI are refused. Change it, or add the name to greenlock.domains.");
        }
    }

    private boolean hasApprover() {
        return !beans.containsBean("greenlockDomainApprover");
    }

    private static String subjects(List<ManagedSite> sites) {
        return sites.stream().limit(3).map(ManagedSite::subject).collect(Collectors.joining(", "))
                + (sites.size() > 3 ? " and " + (sites.size() - 3) + " more" : "");
    }
}
