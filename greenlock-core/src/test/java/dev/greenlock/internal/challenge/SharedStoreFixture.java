package dev.greenlock.internal.challenge;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.Challenge;
import dev.greenlock.internal.acme.PresentedChallenges;
import dev.greenlock.internal.dns.dns01.Dns01Publisher;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.spi.HttpChallengePublisher;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.WatchedStore;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Instances that share one store, and have no DNS provider. */
abstract class SharedStoreFixture {

    final MovableClock clock = new MovableClock();
    WatchedStore store;
    Stores stores;
    private final List<ChallengeService> nodes = new ArrayList<>();

    @BeforeEach
    void openStore(@TempDir Path folder) {
        store = new WatchedStore(folder);
        stores = Stores.of(store, clock);
    }

    @AfterEach
    void closeNodes() {
        nodes.forEach(ChallengeService::close);
        stores.close();
    }

    ChallengeService node() {
        return node(null);
    }

    ChallengeService node(HttpChallengePublisher publisher) {
        DnsResolver resolver = DnsResolver.of(List.of("127.0.0.1:" + FreePorts.next()));
        DnsProviders none = new DnsProviders(null, Map.of(), Map.of(), null, resolver, clock);
        ChallengeService node = new ChallengeService(
                stores.main(),
                new Dns01Publisher(none, resolver, Duration.ofSeconds(1), Duration.ZERO),
                publisher,
                clock);
        nodes.add(node);
        return node;
    }

    List<String> records() {
        return stores.main().list("challenges/", null, 100);
    }

    static PresentedChallenges present(ChallengeService node, Challenge... challenges) {
        return node.solver(ChallengeType.HTTP_01, null).present(List.of(challenges));
    }

    static Challenge http(String token) {
        return new Challenge("example.test", ChallengeType.HTTP_01, token, token + ".print");
    }

    static Challenge alpn(String name, String token) {
        return new Challenge(name, ChallengeType.TLS_ALPN_01, token, token + ".print");
    }
}
