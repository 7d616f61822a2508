package dev.greenlock.internal.lifecycle.site;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.WatchedStore;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AliasIndexTest {

    @Test
    void aSiteThatGoesLeavesTheAliasThatAnotherHasTaken(@TempDir Path folder) {
        try (Stores stores = Stores.of(new WatchedStore(folder), Clock.systemUTC())) {
            AliasIndex aliases = new AliasIndex(stores.main(), "ca/");
            StoredCertificate old = onDemand("old.test", "moved.test", "dropped.test");
            aliases.add(old);
            aliases.add(onDemand("new.test", "moved.test"));

            aliases.removeUnused(old, null);

            assertThat(aliases.subjectOf("moved.test", Stream::empty)).isEqualTo("new.test");
            assertThat(aliases.subjectOf("dropped.test", Stream::empty)).isNull();
        }
    }

    private static StoredCertificate onDemand(String... names) {
        return StoredCertificate.of(
                new ManagedSite(Site.builder(List.of(names)).build(), SiteStatus.Origin.ON_DEMAND, names[0]),
                new TestCertificates().issue(names),
                new StoredCertificate.Provenance(URI.create("https://ca.test"), Instant.now(), null, null, null));
    }
}
