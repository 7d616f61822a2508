package dev.greenlock.internal.autoconfigure.rehearsal;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.lifecycle.CertificateManager;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.support.GreenlockClock;
import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.springframework.beans.factory.BeanFactory;

/**
 * Certificate managers like the application's, whose challenges its server and DNS provider answer. Each has an empty
 * store, and so an account of its own: a CA lets an account reuse a validation, and a second challenge type would never
 * be tried. Nothing serves their certificates or hears their events.
 */
final class RehearsalClients implements AutoCloseable {

    private final BeanFactory beans;
    private final RehearsalGuard guard;
    private final LifecycleSettings settings;
    private final Map<CertificateManager, Stores> open = new HashMap<>();
    private boolean closed;

    RehearsalClients(BeanFactory beans, RehearsalGuard guard, LifecycleSettings settings) {
        this.beans = beans;
        this.guard = guard;
        this.settings = settings;
    }

    synchronized CertificateManager start() {
        if (closed) {
            throw new GreenlockException("The application was stopped.");
        }
        Clock clock = beans.getBean(GreenlockClock.class).clock();
        Stores stores = guard.newStores(List.of(), clock);
        CertificateManager manager = new CertificateManager(
                settings,
                new CertificateManager.Dependencies(
                        stores,
                        beans.getBean(ChallengeService.class),
                        beans.getBean(DnsProviders.class),
                        beans.getBean(Diagnoser.class),
                        request -> Approval.deny(),
                        event -> {},
                        clock));
        open.put(manager, stores);
        manager.start(CompletableFuture.completedFuture(true));
        return manager;
    }

    synchronized void stop(CertificateManager manager) {
        Stores stores = open.remove(manager);
        if (stores != null) {
            manager.close();
            stores.close();
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        List.copyOf(open.keySet()).forEach(this::stop);
    }
}
