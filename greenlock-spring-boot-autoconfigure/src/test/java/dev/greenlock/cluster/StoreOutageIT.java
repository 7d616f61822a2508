package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.testing.Databases;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class StoreOutageIT extends SharedStoreFlow {

    @ParameterizedTest
    @EnumSource(names = {"POSTGRESQL", "REDIS"})
    void withTheStoreDownMemoryServesNothingIsOrderedAndAllRecovers(Databases.Kind kind) throws IOException {
        try (Databases database = Databases.start(kind)) {
            Supplier<TestApp> starter = () -> start(node().domains("own.test")
                    .with(kind == Databases.Kind.REDIS ? TestApp.Feature.REDIS : TestApp.Feature.JDBC)
                    .properties(database.properties().toArray(String[]::new))
                    .properties("greenlock.renewal.check-interval=200ms"));
            TestApp first = starter.get();
            CertificateInfo own = get(first, "own.test");
            CertificateInfo shop = get(first, "shop.test");
            TestApp second = starter.get();
            assertThat(get(second, "shop.test")).isEqualTo(shop);
            List<TestApp> apps = List.of(first, second);

            database.stop();
            // Both certificates fall due.
            clock.advance(Duration.ofDays(70));
            CompletableFuture<?> stranger = second.greenlock().get("shop-new.test");

            assertThatThrownBy(() -> join(stranger)).hasMessageContaining("store");
            for (TestApp app : apps) {
                app.awaitEvent(Failed.class, "store");
                assertThat(served(app, "own.test")).isEqualTo(own);
                assertThat(served(app, "shop.test")).isEqualTo(shop);
            }
            assertThat(ca.orders()).hasSize(2);

            database.start();

            for (TestApp app : apps) {
                soon().until(() -> !own.equals(inMemory(app, "own.test")) && !shop.equals(inMemory(app, "shop.test")));
            }
            soon().ignoreExceptions().until(() -> get(second, "shop-new.test") != null);
            assertOrdersStayAt(5, first, second);
            for (String name : List.of("own.test", "shop.test")) {
                assertThat(inMemory(first, name)).isNotNull().isEqualTo(inMemory(second, name));
            }
            assertThat(ca.accounts()).hasSize(1);
            apps.forEach(TestApp::close);
        }
    }
}
