package dev.greenlock;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

    private static final JavaClasses SOURCE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("/dev/greenlock/localca/"))
            .withImportOption(location -> !location.contains("/dev/greenlock/internal/shaded/"))
            .importPackages("dev.greenlock");

    /** Each package may use only those before it. Names without a leading dot are under dev.greenlock.internal. */
    private static final List<String> ORDER = Stream.of("""
            name . .spi support pem
            store.record store.file store.migration store
            dns.lookup dns.catalog dns.provider dns.dns01
            acme.http acme.problem acme challenge diagnosis
            lifecycle.model lifecycle.runtime lifecycle.site lifecycle.status lifecycle.certificate lifecycle.ca lifecycle.order
            lifecycle.renewal lifecycle.handshake lifecycle.admin lifecycle
            files files.sites files.export files.importer
            proxy tls http
            store.remote .store server server.tomcat server.jetty server.netty actuator
            autoconfigure.properties autoconfigure.sources autoconfigure.testguard autoconfigure.rehearsal autoconfigure.server autoconfigure
            """.strip().split("\\s+"))
            .map(name -> name.equals(".")
                    ? "dev.greenlock"
                    : name.startsWith(".") ? "dev.greenlock" + name : "dev.greenlock.internal." + name)
            .toList();

    private static final int MOST_FILES = 25;

    @Test
    void everyPackageHasItsPlaceInTheOrder() {
        assertThat(SOURCE.stream().map(JavaClass::getPackageName).distinct())
                .containsExactlyInAnyOrderElementsOf(ORDER);
    }

    /** Which also leaves no room for a cycle. */
    @Test
    void aPackageUsesOnlyThoseBeforeIt() {
        assertThat(SOURCE.stream()
                        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                        .filter(use -> ORDER.indexOf(use.getTargetClass().getPackageName())
                                > ORDER.indexOf(use.getOriginClass().getPackageName()))
                        .map(use -> use.getOriginClass().getName() + " uses "
                                + use.getTargetClass().getName())
                        .distinct())
                .isEmpty();
    }

    @Test
    void theCoreKnowsNeitherBootNorAnyServer() {
        List<JavaClass> core = SOURCE.stream()
                .filter(type ->
                        type.getSource().orElseThrow().getUri().toString().contains("/greenlock-core/"))
                .toList();

        assertThat(core)
                .extracting(JavaClass::getSimpleName)
                .contains("Greenlock", "CertificateManager", "CertificateSelector");
        assertThat(core.stream()
                        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                        .map(use -> use.getTargetClass().getName())
                        .distinct())
                .noneMatch(
                        name -> name.matches(
                                "(org.springframework.boot|jakarta.servlet|org.apache.(catalina|coyote|tomcat)|org.eclipse.jetty|reactor)\\..*"));
    }

    @Test
    void noInternalPackageIsCrowded() throws IOException {
        Map<Path, Long> files = sources()
                .filter(file -> file.toString().matches(".*src.main.java.dev.greenlock.internal.*"))
                .collect(Collectors.groupingBy(Path::getParent, Collectors.counting()));

        assertThat(files)
                .isNotEmpty()
                .allSatisfy(
                        (folder, count) -> assertThat(count).as("%s", folder).isLessThanOrEqualTo(MOST_FILES));
    }

    @Test
    void noTwoClassesShareASimpleName() throws IOException {
        assertThat(sources()
                        .map(file -> file.getFileName().toString())
                        .filter(name -> !name.equals("package-info.java")))
                .contains("LocalCa.java")
                .doesNotHaveDuplicates();
    }

    /** Of every module, tests included. */
    private static Stream<Path> sources() throws IOException {
        List<Path> found = new ArrayList<>();
        try (DirectoryStream<Path> modules =
                Files.newDirectoryStream(Path.of(".."), module -> Files.isDirectory(module.resolve("src")))) {
            for (Path module : modules) {
                try (Stream<Path> files = Files.walk(module.resolve("src"))) {
                    files.filter(file -> file.toString().endsWith(".java")).forEach(found::add);
                }
            }
        }
        return found.stream();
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
                .resideInAPackage("dev.greenlock.internal.lifecycle..")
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
