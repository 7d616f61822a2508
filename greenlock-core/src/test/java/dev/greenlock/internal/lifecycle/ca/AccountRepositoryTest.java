package dev.greenlock.internal.lifecycle.ca;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.KeyType;
import dev.greenlock.internal.acme.AcmeAccount;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.testing.WatchedStore;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AccountRepositoryTest {

    private static final URI CA = URI.create("https://ca.test");

    @Test
    void aRefusalOfAKeyThatHasBeenReplacedSinceRetiresNothing(@TempDir Path folder) {
        Clock clock = Clock.systemUTC();
        try (Stores stores = Stores.of(new WatchedStore(folder), clock)) {
            AccountRepository accounts = new AccountRepository(stores.main(), "ca/", CA, null, null, null, clock);
            AcmeAccount current = new AcmeAccount(CA.resolve("/1"), Keys.generate(KeyType.EC_P256));
            accounts.adopt(current.keys(), current.url(), null);

            accounts.retire(null, new AcmeAccount(current.url(), Keys.generate(KeyType.EC_P256)));
            assertThat(accounts.list()).hasSize(1);

            accounts.retire(null, current);
            assertThat(accounts.list()).isEmpty();
        }
    }
}
