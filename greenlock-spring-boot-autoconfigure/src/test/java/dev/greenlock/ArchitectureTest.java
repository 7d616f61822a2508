package dev.greenlock;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

    private static final JavaClasses SOURCE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("localca"))
            .importPackages("dev.greenlock");

    /** From the top down. */
    private static final List<List<String>> LAYERS = List.of(
            internal("autoconfigure"),
            List.of("dev.greenlock.store"),
            internal("server", "actuator"),
            internal("tls", "http", "files"),
            internal("lifecycle"),
            internal("diagnosis"),
            internal("acme", "challenge", "dns", "store", "pem"),
            internal("support"),
            List.of("dev.greenlock", "dev.greenlock.spi"),
            internal("name"));

    private static List<String> internal(String... names) {
        return Stream.of(names)
                .map(name -> "dev.greenlock.internal." + name + "..")
                .toList();
    }

    private static String[] layers(int from, int to) {
        return LAYERS.subList(from, to).stream().flatMap(List::stream).toArray(String[]::new);
    }

    @Test
    void everyClassBelongsToALayer() {
        noClasses().should().resideOutsideOfPackages(layers(0, LAYERS.size())).check(SOURCE);
    }

    @Test
    void dependenciesPointDownOnly() {
        for (int layer = 1; layer < LAYERS.size(); layer++) {
            noClasses()
                    .that()
                    .resideInAnyPackage(layers(layer, layer + 1))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(layers(0, layer))
                    .check(SOURCE);
        }
    }

    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.greenlock.(**)").should().beFreeOfCycles().check(SOURCE);
    }

    @Test
    void fromTlsDownNothingKnowsBootOrTomcat() {
        noClasses()
                .that()
                .resideInAnyPackage(layers(3, LAYERS.size()))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "org.springframework.boot..",
                        "org.apache.catalina..",
                        "org.apache.coyote..",
                        "org.apache.tomcat..")
                .check(SOURCE);
    }

    @Test
    void acme4jStaysInsideAcme() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.greenlock.internal.acme..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("org.shredzone..")
                .check(SOURCE);
    }

    @Test
    void nothingDependsOnEitherJackson() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("com.fasterxml..", "tools.jackson..")
                .check(SOURCE);
    }

    @Test
    void theLifecycleTakesTimeFromItsClock() {
        noClasses()
                .that()
                .resideInAPackage("dev.greenlock.internal.lifecycle")
                .should()
                .callMethod(Instant.class, "now")
                .orShould()
                .callMethod(System.class, "currentTimeMillis")
                .check(SOURCE);
    }

    @Test
    void everyPackageIsNullMarked() {
        assertThat(SOURCE.stream().map(JavaClass::getPackage).distinct())
                .allMatch(source -> source.isAnnotatedWith(NullMarked.class));
    }
}
