package dev.greenlock.internal.autoconfigure.rehearsal;

import dev.greenlock.CertificateInfo;
import dev.greenlock.ChallengeType;
import dev.greenlock.Diagnosis;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockException;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.RevocationReason;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.acme.AcmeClient;
import dev.greenlock.internal.acme.CaDirectory;
import dev.greenlock.internal.acme.RenewalWindow;
import dev.greenlock.internal.autoconfigure.rehearsal.RehearsalReport.Result;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.lifecycle.CertificateManager;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.runtime.Futures;
import dev.greenlock.internal.lifecycle.site.SiteRules;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.internal.support.SettingException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.SpringBootVersion;
import org.springframework.context.ApplicationContext;
import org.springframework.util.ReflectionUtils;

/** The steps: settings, directory, diagnosis, an order by each challenge type, renewal advice, renewal, revocation. */
final class Rehearsal implements AutoCloseable {

    private record Issued(CertificateManager manager, CertificateInfo certificate) {}

    private final ApplicationContext context;
    private final RehearsalReport report;
    private final RehearsalPlan plan;
    private final LifecycleSettings settings;
    private final ServerPorts ports;
    private final AcmeClient ca;
    private final RehearsalClients clients;

    Rehearsal(ApplicationContext context, RehearsalGuard guard, RehearsalReport report) {
        this.context = context;
        this.report = report;
        this.plan = guard.plan();
        this.settings = context.getBean(LifecycleSettings.class).forRehearsalAt(plan.ca());
        this.ports = context.getBean(ServerPorts.class);
        this.ca = new AcmeClient(
                plan.ca().client(),
                settings.userAgent(),
                plan.ca().timeout(),
                context.getBean(GreenlockClock.class).clock());
        this.clients = new RehearsalClients(context, guard, settings);
    }

    void run() {
        describe();
        Site site = step("settings", this::site, this::summary);
        CaDirectory directory = site == null ? null : step("directory", ca::directory, found -> "The CA answers.");
        if (site == null || directory == null || !diagnose(site, directory)) {
            report.add(Result.SKIPPED, "the rest", "Nothing was ordered.");
            return;
        }
        Issued first = null;
        for (ChallengeType type : ChallengeType.values()) {
            Issued issued = issue(site, type);
            if (first == null) {
                first = issued;
            } else if (issued != null) {
                clients.stop(issued.manager());
            }
        }
        if (first == null) {
            report.add(Result.SKIPPED, "the rest", "There is no certificate to renew or revoke.");
            return;
        }
        askForAdvice(directory, first.certificate());
        Greenlock greenlock = first.manager().greenlock();
        step("renew", () -> renew(greenlock, site), renewed -> "Renewed: " + summary(renewed));
        step(
                "revoke",
                () -> greenlock
                        .revoke(site.subject(), RevocationReason.UNSPECIFIED)
                        .join()
                        .orElseThrow(),
                replacement -> "Revoked, and replaced: " + summary(replacement.info()));
    }

    /** Null if it failed. */
    private <T> @Nullable T step(String name, Supplier<T> work, Function<T, String> summary) {
        report.begin(name);
        try {
            T result = work.get();
            report.add(Result.OK, name, summary.apply(result));
            return result;
        } catch (RuntimeException e) {
            // A rehearsal makes no next attempt.
            report.add(Result.FAILED, name, Futures.reason(e).replaceFirst(" Next attempt at [^.]*\\.$", ""));
            return null;
        }
    }

    private void describe() {
        report.fact("Names", String.join(", ", plan.names()));
        report.fact("CA", plan.ca().client().directory().toString());
        report.fact(
                "Versions",
                "Greenlock "
                        + Objects.requireNonNullElse(
                                Greenlock.class.getPackage().getImplementationVersion(), "dev")
                        + ", Spring Boot " + SpringBootVersion.getVersion() + ", Java " + Runtime.version() + ", "
                        + System.getProperty("os.name"));
        // By name, because the context's class has one package in Boot 3.5 and another in Boot 4.
        Method getter = ReflectionUtils.findMethod(context.getClass(), "getWebServer");
        Object server = getter == null ? null : ReflectionUtils.invokeMethod(getter, context);
        report.fact(
                "Server",
                server == null
                        ? "none"
                        : server.getClass().getSimpleName() + ", HTTPS " + port(ports.https()) + ", HTTP "
                                + port(ports.http()));
    }

    private static String port(int number) {
        return number < 0 ? "off" : "on port " + number;
    }

    /** With the settings of the configured site that has the first name, or else the global ones. */
    private Site site() {
        String subject = plan.names().get(0);
        Site configured = context.getBean(SiteSources.class).configured().stream()
                .filter(site -> site.origin() != Origin.FILES)
                .map(ManagedSite::config)
                .filter(site -> site.names().contains(subject) || Names.covers(site.names(), subject))
                .min(Comparator.comparing(site -> !site.names().contains(subject)))
                .orElse(null);
        Site.Builder builder = configured == null
                ? plan.site(context.getBean(LifecycleSettings.class).defaults())
                : plan.site(configured).challenges(configured.challenges().toArray(ChallengeType[]::new));
        Site site = new SiteRules(settings, context.getBean(DnsProviders.class), context.getBean(Stores.class))
                .checked(builder.build(), Origin.ADDED, null)
                .config();
        if (site.challenges().stream().allMatch(type -> whyNot(site, type) != null)) {
            throw new SettingException(
                    "No challenge type is left for " + subject + ": tls-alpn-01 needs the HTTPS port, which is off.",
                    "Turn HTTPS on, or add another type to greenlock.challenges.");
        }
        return site;
    }

    private @Nullable String whyNot(Site site, ChallengeType type) {
        if (!site.challenges().contains(type)) {
            return type == ChallengeType.DNS_01
                            && context.getBean(DnsProviders.class).hasDefault()
                    ? site.subject()
                            + " does not use the DNS provider. To try that, rehearse a wildcard, or add dns-01"
                            + " to greenlock.challenges or the site's challenges."
                    : "Not set up for " + site.subject() + ".";
        }
        return type == ChallengeType.TLS_ALPN_01 && ports.https() < 0 ? "There is no HTTPS port." : null;
    }

    private String summary(Site site) {
        List<String> parts = new ArrayList<>(List.of("Challenges " + site.challenges()));
        if (site.challenges().contains(ChallengeType.DNS_01)
                || site.names().stream().anyMatch(Names::isWildcard)) {
            parts.add(context.getBean(DnsProviders.class)
                    .require(site.dnsProvider().orElse(null))
                    .getClass()
                    .getSimpleName());
        }
        site.keyType()
                .ifPresent(type ->
                        parts.add("key " + type.name().toLowerCase(Locale.ROOT).replace('_', '-')));
        site.profile().ifPresent(profile -> parts.add("profile " + profile));
        return String.join(", ", parts) + ".";
    }

    /** False if a finding would hold the orders back. */
    private boolean diagnose(Site site, CaDirectory directory) {
        report.begin("diagnose");
        boolean clear = true;
        for (String name : site.names()) {
            Diagnosis diagnosis = context.getBean(Diagnoser.class)
                    .diagnose(new Diagnoser.Request(
                            name,
                            site.challenges(),
                            directory.caaIdentities(),
                            site.email().orElse(null),
                            context.getBean(Stores.class).main(),
                            null));
            for (Diagnosis.Finding finding : diagnosis.findings()) {
                Result result = switch (finding.severity()) {
                    case OK -> Result.OK;
                    case WARNING -> Result.WARNING;
                    case BLOCKING -> settings.preflight() ? Result.FAILED : Result.WARNING;
                };
                clear &= result != Result.FAILED;
                // That the throw-away store works would read as news of the real one.
                if (result != Result.OK || !finding.check().equals("store")) {
                    report.add(result, "diagnose", finding.message());
                }
            }
        }
        return clear;
    }

    private @Nullable Issued issue(Site site, ChallengeType type) {
        String whyNot = whyNot(site, type);
        if (whyNot != null) {
            report.add(Result.SKIPPED, type.toString(), whyNot);
            return null;
        }
        return step(
                type.toString(),
                () -> order(plan.site(site).challenges(type).build()),
                issued -> "Issued: " + summary(issued.certificate()));
    }

    private Issued order(Site site) {
        CertificateManager manager = clients.start();
        try {
            return new Issued(manager, manager.greenlock().add(site).join().info());
        } catch (RuntimeException e) {
            // Or it would try again in the background.
            clients.stop(manager);
            throw e;
        }
    }

    private void askForAdvice(CaDirectory directory, CertificateInfo certificate) {
        if (!directory.hasRenewalInfo()) {
            report.add(Result.SKIPPED, "advice", "The CA offers no renewal advice (ARI).");
            return;
        }
        step(
                "advice",
                () -> {
                    RenewalWindow window = ca.renewalWindow(certificate.chain().get(0));
                    if (window == null) {
                        throw new GreenlockException(
                                "The certificate has no authority key identifier by which to ask for advice.");
                    }
                    return window;
                },
                window -> "Renew between " + Times.readable(window.start()) + " and " + Times.readable(window.end())
                        + ".");
    }

    private static CertificateInfo renew(Greenlock greenlock, Site site) {
        RenewalResult result =
                greenlock.renew(RenewalQuery.of(site.subject()).forced()).join().get(0);
        if (result.outcome() != RenewalResult.Outcome.RENEWED) {
            throw new GreenlockException(result.error().orElse(result.outcome().name()));
        }
        return result.certificate().orElseThrow();
    }

    private static String summary(CertificateInfo certificate) {
        return "serial " + certificate.serialNumber() + ", from " + Printable.line(certificate.issuer()) + ", until "
                + Times.readable(certificate.notAfter()) + ".";
    }

    @Override
    public void close() {
        clients.close();
        ca.close();
    }
}
