package dev.greenlock.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.simulation.KillableStore.KillPoint;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class KillAfterFirstOrderIT {

    private final SimulatedTime time = new SimulatedTime();
    private final MemoryStore store = new MemoryStore(time);
    private final List<SimulatedSite> sites = List.of(new SimulatedSite(Site.of("shop.test"), Origin.ON_DEMAND, 0));

    @Test
    void anOnDemandSiteIsRenewedThoughItsInstanceDiedBeforePlanningThat() throws IOException {
        try (LocalCa ca = LocalCa.builder().clock(time).skipValidation().start();
                var victim = new SimulatedInstance(
                        ca, new KillableStore(store, KillPoint.BEFORE_CHECK_PLANNED::equals), time, sites);
                var survivor = new SimulatedInstance(ca, new KillableStore(store, point -> false), time, sites)) {
            time.awaitIdle();
            victim.manager.serverCertificates().forVisitor("shop.test");
            time.awaitIdle();
            assertThat(victim.isDead()).isTrue();
            assertThat(ca.issued()).hasSize(1);

            for (Duration pause : List.of(Duration.ofHours(1), Duration.ofMinutes(1), Duration.ofDays(70))) {
                time.advance(pause);
                survivor.manager.tick();
                time.awaitIdle();
            }

            assertThat(ca.issued()).hasSize(2);
        }
    }
}
