package dev.greenlock.internal.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.aot.hint.predicate.RuntimeHintsPredicates.reflection;
import static org.springframework.aot.hint.predicate.RuntimeHintsPredicates.resource;

import dev.greenlock.internal.actuator.GreenlockEndpoint;
import dev.greenlock.internal.dns.catalog.ProviderCatalog;
import dev.greenlock.internal.name.NameHints;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.server.tomcat.ParkingNioProtocol;
import io.netty.channel.AbstractChannel;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aot.hint.FieldHint;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.annotation.ReflectiveRuntimeHintsRegistrar;
import org.springframework.beans.factory.aot.AotServices;
import org.springframework.test.util.ReflectionTestUtils;

class RuntimeHintsTest {

    private static final RuntimeHints HINTS = new RuntimeHints();

    @BeforeAll
    static void registerAsSpringWould() {
        AotServices.factories().load(RuntimeHintsRegistrar.class).stream()
                .filter(registrar -> registrar.getClass().getName().startsWith("dev.greenlock"))
                .forEach(registrar -> registrar.registerHints(HINTS, RuntimeHintsTest.class.getClassLoader()));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                ProviderCatalog.RESOURCE,
                "dev/greenlock/internal/name/effective_tld_names.dat",
                "dev/greenlock/store/schema-h2.sql",
                "dev/greenlock/store/schema-mysql.sql",
                "dev/greenlock/store/schema-postgresql.sql",
                "dev/greenlock/store/flyway/postgresql/R__greenlock.sql",
                "dev/greenlock/store/changelog.yaml",
                "org/shredzone/acme4j/version.properties"
            })
    void aResourceThatIsReadExistsAndIsHinted(String name) {
        assertThat(getClass().getClassLoader().getResource(name)).isNotNull();
        assertThat(resource().forResource(name)).accepts(HINTS);
    }

    @Test
    void soAreThoseForNames() {
        NameHints.RESOURCES.forEach(this::aResourceThatIsReadExistsAndIsHinted);
    }

    @Test
    void aDnsProviderCanBeCreated() throws ClassNotFoundException {
        assertThat(reflection()
                        .onType(Class.forName("dev.greenlock.internal.dns.provider.CloudflareProvider"))
                        .withMemberCategory(MemberCategory.INVOKE_DECLARED_CONSTRUCTORS))
                .accepts(HINTS);
    }

    @Test
    void tomcatCanCreateAndConfigureOurProtocol() {
        ParkingNioProtocol protocol = new ParkingNioProtocol();
        Object endpoint = ReflectionTestUtils.invokeMethod(protocol, "getEndpoint");

        for (Object introspected : List.of(protocol, endpoint)) {
            assertThat(reflection()
                            .onType(introspected.getClass())
                            .withMemberCategories(
                                    MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS, MemberCategory.INVOKE_PUBLIC_METHODS))
                    .accepts(HINTS);
        }
    }

    @Test
    void theAddressOfANettyChannelCanBeSet() {
        assertThat(HINTS.reflection().getTypeHint(AbstractChannel.class).fields())
                .extracting(FieldHint::getName)
                .containsExactly("remoteAddress");
        assertThat(AbstractChannel.class).hasDeclaredFields("remoteAddress");
    }

    /** Under whichever name Caffeine has here: the core's jar is shaded, and its folder of classes is not. */
    @Test
    void theCacheThatTheCoreUsesIsHinted() {
        Object cache = ReflectionTestUtils.getField(ReflectionTestUtils.getField(Pem.class, "ISSUERS"), "cache");

        assertThat(reflection().onType(cache.getClass())).accepts(HINTS);
    }

    @Test
    void springFindsTheEndpointsOperations() {
        RuntimeHints hints = new RuntimeHints();

        new ReflectiveRuntimeHintsRegistrar().registerRuntimeHints(hints, GreenlockEndpoint.class);

        assertThat(hints.reflection()
                        .getTypeHint(GreenlockEndpoint.class)
                        .methods()
                        .map(method -> method.getName()))
                .containsExactlyInAnyOrder("sites", "read", "act");
    }
}
