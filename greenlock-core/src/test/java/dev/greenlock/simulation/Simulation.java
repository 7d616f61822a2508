package dev.greenlock.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.simulation.KillableStore.KillPoint;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;

/** A year of three instances on one store, in steps of two to three days. The seed decides all but the threads. */
final class Simulation implements AutoCloseable {

    private static final int INSTANCES = 3;
    private static final List<KillPoint> KILL_POINTS = List.of(KillPoint.values());
    /** After a step's jump: long enough for a dead instance's lease, the first back-offs, and slow signing. */
    private static final List<Duration> FOLLOW_UPS = List.of(
            Duration.ofSeconds(2),
            Duration.ofSeconds(30),
            Duration.ofMinutes(5),
            Duration.ofMinutes(40),
            Duration.ofMinutes(40),
            Duration.ofSeconds(2));
    /** For the CA's limit on a domain to let the whole rush in, also when kills have wasted some of its room. */
    private static final int DAYS_FOR_FIRST_CERTIFICATE = 24;

    private static final List<RequestKind> ORDER_STEPS =
            List.of(RequestKind.NEW_ORDER, RequestKind.AUTHORIZATION, RequestKind.CHALLENGE, RequestKind.CERTIFICATE);

    private final Random random;
    private final SimulatedTime time = new SimulatedTime();
    private final Instant start = time.instant();
    private final MemoryStore store = new MemoryStore(time);
    private final Ledger ledger = new Ledger();
    private final LocalCa ca;
    private final List<SimulatedSite> sites;
    private final List<SimulatedInstance> instances = new ArrayList<>();
    private final Set<String> added = new HashSet<>();
    private final AtomicReference<KillPoint> nextKill = new AtomicReference<>();
    private final List<KillPoint> kills = new CopyOnWriteArrayList<>();
    private final int revocationDay;
    private boolean revocationAnnounced;

    Simulation(long seed) throws IOException {
        random = new Random(seed);
        int rushDay = 270 + random.nextInt(30);
        revocationDay = rushDay + 20 + random.nextInt(30);
        sites = SimulatedSite.population(random, rushDay);
        ca = LocalCa.builder()
                .clock(time)
                .skipValidation()
                .onIssued(ledger::record)
                .start();
        ca.limits().letsEncrypt();
    }

    void run() {
        startInstances();
        step(Duration.ZERO);
        // Each outage begins at one of these steps. The second outlasts a certificate of six days.
        int shortOutage = 5 + random.nextInt(50);
        int longOutage = 60 + random.nextInt(30);
        for (int step = 1; day() < 365; step++) {
            Duration jump = Duration.ofHours(56 + random.nextInt(16));
            ca.faults().reset();
            if (step == shortOutage || step == longOutage || step == longOutage + 1) {
                outage(jump);
                continue;
            }
            boolean revocation = !revocationAnnounced && day() >= revocationDay;
            if (revocation) {
                ca.faults().announceMassRevocation();
                ledger.revokeAll();
                revocationAnnounced = true;
            }
            // An order that is left open before an outage may expire in it, and is then rightly placed again.
            if (step + 1 != shortOutage && step + 1 != longOutage) {
                disturb(revocation);
            }
            step(jump);
        }
        assertThat(kills).as("the kills that took place").containsAll(KILL_POINTS);
        assertThat(revocationAnnounced).isTrue();
    }

    private void disturb(boolean revocation) {
        RequestKind kind = ORDER_STEPS.get(random.nextInt(ORDER_STEPS.size()));
        int times = 1 + random.nextInt(3);
        ProblemReply lost = ProblemReply.connectionReset().afterActing().times(times);
        switch (random.nextInt(12)) {
            case 0 -> ca.faults().reply(ProblemReply.gatewayPage(502).on(kind).times(times));
            case 1 -> ca.faults().reply(lost.on(kind));
            case 2, 3 -> ca.faults().reply(lost.on(RequestKind.FINALIZE));
            case 4, 5 -> ca.faults().processing(Duration.ofMinutes(10L * times), Duration.ofMinutes(1));
            default -> {}
        }
        if (random.nextInt(7) == 0 || revocation) {
            nextKill.set(KILL_POINTS.get(kills.size() % KILL_POINTS.size()));
        }
    }

    private void outage(Duration jump) {
        ca.faults().down();
        time.advance(jump);
        work();
        assertNothingWentWrong();
    }

    private void step(Duration jump) {
        time.advance(jump);
        Instant begin = time.instant();
        ledger.assertNoneExpiredNeedlessly(begin);
        welcomeNewSites();
        work();
        for (Duration pause : FOLLOW_UPS) {
            time.advance(pause);
            work();
            // What falls due from here on may be left open at the end of the step.
            nextKill.set(null);
        }
        ledger.couldRenewSince(begin);
        assertNothingWentWrong();
        ledger.assertRevokedAreReplaced();
        sites.forEach(this::assertServed);
        if (random.nextBoolean()) {
            startInstances();
        }
    }

    /** Lets the timers and the regular check run, until nothing is left to do at this time. */
    private void work() {
        time.fireTimers();
        instances.forEach(instance -> instance.manager.tick());
        time.awaitIdle();
        instances.stream().filter(SimulatedInstance::isDead).forEach(SimulatedInstance::close);
        instances.removeIf(SimulatedInstance::isDead);
        if (instances.isEmpty()) {
            startInstances();
        }
    }

    private void startInstances() {
        while (instances.size() < INSTANCES) {
            instances.add(new SimulatedInstance(ca, new KillableStore(store, this::diesAt), time, sites));
        }
        time.awaitIdle();
    }

    private boolean diesAt(KillPoint point) {
        return nextKill.compareAndSet(point, null) && kills.add(point);
    }

    /** A site is added until a call has returned, and visited until it has a certificate. */
    private void welcomeNewSites() {
        for (SimulatedSite site : sites) {
            // Drawn for every site, so that the threads do not change what the seed gives later.
            SimulatedInstance instance = instances.get(random.nextInt(6) % instances.size());
            try {
                if (site.firstDay() > day()) {
                    continue;
                }
                if (site.origin() == Origin.ADDED && !added.contains(site.name())) {
                    instance.manager.greenlock().add(site.site());
                    added.add(site.name());
                } else if (site.origin() == Origin.ON_DEMAND && !ledger.hasIssued(site.name())) {
                    instance.manager.serverCertificates().forVisitor(site.name());
                }
            } catch (KillableStore.Killed e) {
                // The caller comes back at the next step.
            }
        }
    }

    private void assertNothingWentWrong() {
        ledger.assertNoneIssuedTwice();
        ledger.assertNoneBeyondDomainLimit();
        assertThat(ca.limits().refusals())
                .as("the CA's limits that were passed")
                .isEmpty();
    }

    /** Looks without visiting, since a visit would start a renewal that the schedule has missed. */
    private void assertServed(SimulatedSite site) {
        if (day() < site.firstDay() + DAYS_FOR_FIRST_CERTIFICATE) {
            return;
        }
        assertThat(ledger.hasIssued(site.name()))
                .as("%s has had a certificate", site.name())
                .isTrue();
        for (SimulatedInstance instance : instances) {
            CertifiedKey served = instance.manager.sources().current(site.name());
            // The others are loaded by their first visitor.
            if (served != null || site.origin() == Origin.CONFIGURED) {
                ledger.assertFitToServe(site.name(), served, time.instant());
            }
        }
    }

    long day() {
        return Duration.between(start, time.instant()).toDays();
    }

    String summary() {
        return sites.size() + " sites, " + ledger.issued() + " certificates, " + kills.size() + " kills";
    }

    @Override
    public void close() {
        instances.forEach(SimulatedInstance::close);
        ca.close();
    }
}
