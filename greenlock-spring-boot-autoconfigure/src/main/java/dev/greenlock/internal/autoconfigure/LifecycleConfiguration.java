package dev.greenlock.internal.autoconfigure;

import dev.greenlock.DomainApprover;
import dev.greenlock.Greenlock;
import dev.greenlock.internal.autoconfigure.properties.AcmeProperties;
import dev.greenlock.internal.autoconfigure.properties.ConfiguredCas;
import dev.greenlock.internal.autoconfigure.properties.ConfiguredLifecycle;
import dev.greenlock.internal.autoconfigure.properties.ConfiguredSites;
import dev.greenlock.internal.autoconfigure.properties.GreenlockProperties;
import dev.greenlock.internal.autoconfigure.properties.HttpProperties;
import dev.greenlock.internal.autoconfigure.properties.OnDemandProperties;
import dev.greenlock.internal.autoconfigure.properties.PropertyChecks;
import dev.greenlock.internal.autoconfigure.properties.RenewalProperties;
import dev.greenlock.internal.autoconfigure.properties.TestProperties;
import dev.greenlock.internal.autoconfigure.properties.TlsProperties;
import dev.greenlock.internal.autoconfigure.properties.UserAgent;
import dev.greenlock.internal.autoconfigure.rehearsal.RehearsalGuard;
import dev.greenlock.internal.autoconfigure.testguard.TestGuard;
import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.challenge.WebrootPublisher;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.dns01.Dns01Publisher;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.http.HttpChallenges;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.lifecycle.CertificateManager;
import dev.greenlock.internal.lifecycle.StartupStep;
import dev.greenlock.internal.lifecycle.admin.ImportService;
import dev.greenlock.internal.lifecycle.admin.MonitoringView;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import dev.greenlock.internal.lifecycle.handshake.ServerCertificates;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.internal.tls.TlsAlpnChallenges;
import dev.greenlock.spi.HttpChallengePublisher;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.util.function.SingletonSupplier;

/** The lifecycle, and the beans through which the rest reaches it. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties({
    GreenlockProperties.class,
    AcmeProperties.class,
    RenewalProperties.class,
    OnDemandProperties.class,
    HttpProperties.class,
    TlsProperties.class
})
class LifecycleConfiguration {

    private static final int PUBLIC_HTTP_PORT = 80;

    @Bean
    ChallengeService greenlockChallenges(
            Stores stores,
            Dns01Publisher dns,
            HttpProperties http,
            ObjectProvider<HttpChallengePublisher> publishers,
            GreenlockClock clock,
            Environment environment) {
        HttpChallengePublisher publisher =
                TestGuard.hides(environment, TestProperties.Part.FILES) ? null : publishers.getIfAvailable();
        Path webroot = http.getWebroot();
        if (publisher == null && webroot != null) {
            publisher = new WebrootPublisher(webroot);
        }
        return new ChallengeService(stores.main(), dns, publisher, clock.clock());
    }

    @Bean
    HttpChallenges greenlockHttpAnswers(ChallengeService challenges) {
        return challenges::httpAnswer;
    }

    @Bean
    TlsAlpnChallenges greenlockAlpnAnswers(ChallengeService challenges) {
        return challenges::alpnAnswer;
    }

    @Bean
    Diagnoser greenlockDiagnoser(DnsResolver resolver, ChallengeService challenges, GreenlockClock clock) {
        return new Diagnoser(resolver, challenges::probe, () -> PUBLIC_HTTP_PORT, clock.clock());
    }

    @Bean
    LifecycleSettings greenlockSettings(
            GreenlockProperties properties,
            AcmeProperties acme,
            RenewalProperties renewal,
            OnDemandProperties onDemand,
            HttpProperties http,
            TlsProperties tls,
            ObjectProvider<HttpChallengePublisher> publishers,
            ObjectProvider<ConfiguredCas.Local> localCa,
            ListableBeanFactory beans,
            Environment environment) {
        String defaultName = PropertyChecks.text(tls.getDefaultName());
        return new LifecycleSettings(
                ConfiguredSites.defaults(properties, acme.getProfile()),
                ConfiguredCas.read(acme, () -> localCa.getIfAvailable(LifecycleConfiguration::noLocalCa)),
                ConfiguredLifecycle.renewal(renewal),
                ConfiguredLifecycle.onDemand(onDemand, !beans.containsBean("greenlockDomainApprover")),
                ConfiguredLifecycle.domains(properties, onDemand),
                Objects.requireNonNullElse(properties.getPreflight().getEnabled(), !ConfiguredCas.isLocal(acme)),
                http.getPort() >= 0 || http.getWebroot() != null || publishers.getIfAvailable() != null,
                defaultName == null
                        ? null
                        : PropertyChecks.value("greenlock.tls.default-name", () -> Names.normalize(defaultName)),
                UserAgent.of(environment));
    }

    private static ConfiguredCas.Local noLocalCa() {
        throw new SettingException(
                "greenlock.acme.server is local, but the local CA is not on the class path.",
                "Add the dependency dev.greenlock:greenlock-local-ca.");
    }

    @Bean
    CertificateManager greenlockEngine(
            LifecycleSettings settings,
            GreenlockProperties properties,
            Stores stores,
            ChallengeService challenges,
            DnsProviders dnsProviders,
            Diagnoser diagnoser,
            ObjectProvider<DomainApprover> approvers,
            ApplicationContext context,
            GreenlockClock clock) {
        if (settings.domains().delegationZone() != null && !dnsProviders.hasDefault()) {
            throw new SettingException(
                    "greenlock.on-demand.delegation-zone is set, but no DNS provider would write to it.",
                    "Set greenlock.dns.provider, or declare a DnsProvider bean.");
        }
        // Looked up late, so that an approver may itself depend on the Greenlock bean.
        Supplier<DomainApprover> approver = SingletonSupplier.of(approvers::getObject);
        CertificateManager manager = new CertificateManager(
                settings,
                new CertificateManager.Dependencies(
                        stores,
                        challenges,
                        dnsProviders,
                        diagnoser,
                        request -> approver.get().approve(request),
                        RehearsalGuard.in(context) == null ? context::publishEvent : event -> {},
                        clock.clock()));
        ConfiguredSites.register(properties, manager.sources());
        return manager;
    }

    @Bean
    Greenlock greenlock(CertificateManager manager) {
        return manager.greenlock();
    }

    @Bean
    ServerCertificates greenlockServerCertificates(CertificateManager manager) {
        return manager.serverCertificates();
    }

    @Bean
    SiteSources greenlockSiteSources(CertificateManager manager) {
        return manager.sources();
    }

    @Bean
    ImportService greenlockAdoption(CertificateManager manager) {
        return manager.imports();
    }

    @Bean
    MonitoringView greenlockObservations(CertificateManager manager) {
        return manager.monitoring();
    }

    @Bean
    RenewalTask greenlockRenewalTask(CertificateManager manager) {
        return new RenewalTask(manager);
    }

    @Bean
    CertificateManagerLifecycle greenlockEngineLifecycle(
            ApplicationContext context,
            CertificateManager manager,
            RenewalTask task,
            RenewalProperties renewal,
            ObjectProvider<DomainApprover> approvers,
            ObjectProvider<StartupStep> steps,
            ServerPorts ports) {
        return new CertificateManagerLifecycle(
                context, manager, task, ConfiguredLifecycle.checkInterval(renewal), () -> {
                    // Two approvers, or one that cannot be made, should stop the start and not the first visitor.
                    approvers.getObject();
                    steps.orderedStream().forEach(StartupStep::run);
                    // In a rehearsal, the application's own orders wait for good.
                    manager.start(
                            RehearsalGuard.in(context) == null
                                    ? TestGuard.mayOrder(context, ports.ready())
                                    : new CompletableFuture<>());
                });
    }
}
