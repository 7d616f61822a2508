package dev.greenlock.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.mock.env.MockEnvironment;

class TenantsIT {

    private final MockEnvironment environment = new MockEnvironment().withProperty("greenlock.acme.server", "local");

    @TempDir
    Path folder;

    private Tenants start() throws IOException {
        return new Tenants(
                new SampleProperties(List.of("Shop.localhost"), folder.resolve("new/tenants.txt")), environment);
    }

    @ParameterizedTest
    @CsvSource({"bakery,bakery.localhost", "' Bakery.LOCALHOST ',bakery.localhost", "bücher,xn--bcher-kva.localhost"})
    void anAddedNameIsKeptAsTheApproverSpellsItAndOutlivesARestart(String typed, String host) throws Exception {
        assertThat(start().add(typed)).isEqualTo(host);

        assertThat(start().all()).containsExactlyInAnyOrder(host, "shop.localhost");
    }

    @ParameterizedTest
    @CsvSource({
        "' ', Type a name",
        "shop, shop.localhost is a tenant already",
        "example.com, no dots",
        "a。b, no dots",
        "two words, no dots or spaces",
        "*, letters",
        "*.shop, letters",
        "-shop, inner hyphens",
        ".localhost, letters",
        "a234567890123456789012345678901234567890123456789012345678901234, up to 63"
    })
    void aBadNameIsRefusedWithTheReason(String typed, String reason) throws Exception {
        Tenants tenants = start();

        assertThatThrownBy(() -> tenants.add(typed))
                .isInstanceOf(Tenants.Refused.class)
                .hasMessageContaining(reason);
        assertThat(tenants.all()).containsExactly("shop.localhost");
    }

    @ParameterizedTest
    @CsvSource({"greenlock.acme.server", "greenlock.acme.fallbacks[0].server"})
    void whereAnOrderCouldReachARealCaOnlyTheOperatorsTenantsCount(String property) throws Exception {
        start().add("earlier");
        environment.setProperty(property, "letsencrypt");
        Tenants tenants = start();

        assertThatThrownBy(() -> tenants.add("bakery")).hasMessageContaining("sample.tenants");
        assertThat(tenants.all()).containsExactly("shop.localhost");
    }

    @Test
    void theListIsBounded() throws Exception {
        Tenants tenants = start();
        for (int i = 1; i < Tenants.MAX; i++) {
            tenants.add("tenant" + i);
        }

        assertThatThrownBy(() -> tenants.add("one-more")).hasMessageContaining("100 tenants at most");
    }

    @Test
    void aTenantThatCannotBeSavedIsNotAdded() throws Exception {
        Tenants tenants = start();
        Files.createFile(folder.resolve("new"));

        assertThatThrownBy(() -> tenants.add("bakery")).hasMessageContaining("sample.tenants-file cannot be written");
        assertThat(tenants.contains("bakery.localhost")).isFalse();
    }

    @Test
    void aBadNameInThePropertyStopsTheStart() {
        assertThatThrownBy(() -> new Tenants(new SampleProperties(List.of("a b"), null), environment))
                .hasMessageContaining("sample.tenants has \"a b\"");
    }
}
