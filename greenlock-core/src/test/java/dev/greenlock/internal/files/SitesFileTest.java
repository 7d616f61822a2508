package dev.greenlock.internal.files;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Site;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.files.sites.SitesFile;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SitesFileTest {

    private static final String TWO_SITES = """
            {"defaults": {"challenges": {"dns-01": {"module": "acme-dns-01-digitalocean", "token": "shared"}}},
             "sites": [{"subject": "a.test"%s}, {"subject": "b.test"}]}""";

    @Test
    void aSiteThatGetsATokenOfItsOwnLeavesTheSharedOneToTheOthers(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("sites.json"), TWO_SITES.formatted(""));
        List<List<Site>> lists = new ArrayList<>();
        try (DnsProviders providers =
                new DnsProviders(null, Map.of(), Map.of(), null, DnsResolver.none(), Clock.systemUTC())) {
            FileWatch watch = new SitesFile(file.toString())
                    .start(providers, URI.create("https://127.0.0.1:1/"), lists::add, () -> {}, problem -> {});
            Object shared = providers.require(lists.get(0).get(1).dnsProvider().orElseThrow());

            Files.writeString(
                    file,
                    TWO_SITES.formatted(
                            ", \"challenges\": {\"dns-01\": {\"module\": \"acme-dns-01-digitalocean\", \"token\": \"own\"}}"));
            watch.poll();
            watch.poll();

            List<Site> edited = lists.get(1);
            assertThat(edited.get(1)).isEqualTo(lists.get(0).get(1));
            assertThat(providers.require(edited.get(1).dnsProvider().orElseThrow()))
                    .isSameAs(shared);
            assertThat(providers.require(edited.get(0).dnsProvider().orElseThrow()))
                    .isNotSameAs(shared);
        }
    }
}
