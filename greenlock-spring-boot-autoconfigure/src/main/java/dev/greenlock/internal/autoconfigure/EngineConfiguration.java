package dev.greenlock.internal.autoconfigure;

import dev.greenlock.DomainApprover;
import dev.greenlock.Greenlock;
import dev.greenlock.internal.challenge.Challenges;
import dev.greenlock.internal.challenge.WebrootPublisher;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.Dns01;
import dev.greenlock.internal.dns.DnsProviders;
import dev.greenlock.internal.dns.DnsResolver;
import dev.greenlock.internal.lifecycle.Adoption;
import dev.greenlock.internal.lifecycle.Engine;
import dev.greenlock.internal.lifecycle.LifecycleSettings;
import dev.greenlock.internal.lifecycle.Observations;
import dev.greenlock.internal.lifecycle.ServerCertificates;
import dev.greenlock.internal.lifecycle.SiteSources;
import dev.greenlock.internal.lifecycle.StartupStep;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.internal.tls.AlpnAnswers;
import dev.greenlock.internal.web.HttpAnswers;
import dev.greenlock.internal.web.Ports;
import dev.greenlock.spi.HttpChallengePublisher;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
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
class EngineConfiguration {

    private static final int PUBLIC_HTTP_PORT = 80;

    @Bean
    Challenges greenlockChallenges(
            Stores stores,
            Dns01 dns,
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
        return new Challenges(stores.main(), dns, publisher, clock.clock());
    }

    @Bean
    HttpAnswers greenlockHttpAnswers(Challenges challenges) {
        return challenges::httpAnswer;
    }

    @Bean
    AlpnAnswers greenlockAlpnAnswers(Challenges challenges) {
        return challenges::alpnAnswer;
    }

    @Bean
    Diagnoser greenlockDiagnoser(DnsResolver resolver, Challenges challenges, GreenlockClock clock) {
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
            Environment environment) {
        String defaultName = Checked.text(tls.getDefaultName());
        return new LifecycleSettings(
                ConfiguredSites.defaults(properties, acme.getProfile()),
                ConfiguredCas.read(acme, () -> localCa.getIfAvailable(EngineConfiguration::noLocalCa)),
                EngineSettings.renewal(renewal),
                EngineSettings.onDemand(onDemand),
                Objects.requireNonNullElse(properties.getPreflight().getEnabled(), !ConfiguredCas.isLocal(acme)),
                http.getPort() >= 0 || http.getWebroot() != null || publishers.getIfAvailable() != null,
                defaultName == null
                        ? null
                        : Checked.value("greenlock.tls.default-name", () -> Names.normalize(defaultName)),
                UserAgent.of(environment));
    }

    private static ConfiguredCas.Local noLocalCa() {
        throw new SettingException(
                "greenlock.acme.server is local, but the local CA is not on the class path.",
                "Add the dependency dev.greenlock:greenlock-local-ca.");
    }

    @Bean
    Engine greenlockEngine(
            LifecycleSettings settings,
            GreenlockProperties properties,
            Stores stores,
            Challenges challenges,
            DnsProviders dnsProviders,
            Diagnoser diagnoser,
            ObjectProvider<DomainApprover> approvers,
            ApplicationContext context,
            GreenlockClock clock) {
        // Looked up late, so that an approver may itself depend on the Greenlock bean.
        Supplier<DomainApprover> approver = SingletonSupplier.of(approvers::getObject);
        Engine engine = new Engine(
                settings,
                new Engine.Outside(
                        stores,
                        challenges,
                        dnsProviders,
                        diagnoser,
                        request -> approver.get().approve(request),
                        context::publishEvent,
                        clock.clock()));
        ConfiguredSites.register(properties, engine.sources());
        return engine;
    }

    @Bean
    Greenlock greenlock(Engine engine) {
        return engine.greenlock();
    }

    @Bean
    ServerCertificates greenlockServerCertificates(Engine engine) {
        return engine.serverCertificates();
    }

    @Bean
    SiteSources greenlockSiteSources(Engine engine) {
        return engine.sources();
    }

    @Bean
    Adoption greenlockAdoption(Engine engine) {
        return engine.adoption();
    }

    @Bean
    Observations greenlockObservations(Engine engine) {
        return engine.observations();
    }

    @Bean
    RenewalTask greenlockRenewalTask(Engine engine) {
        return new RenewalTask(engine);
    }

    @Bean
    EngineLifecycle greenlockEngineLifecycle(
            ApplicationContext context,
            Engine engine,
            RenewalTask task,
            RenewalProperties renewal,
            ObjectProvider<DomainApprover> approvers,
            ObjectProvider<StartupStep> steps,
            Ports ports) {
        return new EngineLifecycle(context, engine, task, EngineSettings.checkInterval(renewal), () -> {
            // Two approvers, or one that cannot be made, should stop the start and not the first visitor.
            approvers.getObject();
            steps.orderedStream().forEach(StartupStep::run);
            boolean web = context.containsBean("servletContext");
            engine.start(
                    TestGuard.mayOrder(context, web ? ports.listening() : CompletableFuture.completedFuture(true)));
        });
    }
}
