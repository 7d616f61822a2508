package dev.greenlock;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.beans.factory.config.YamlPropertiesFactoryBean;
import org.springframework.core.io.ByteArrayResource;

/** The manual's Java compiles, what it names exists, its tables are complete and its links resolve. */
class ManualTest {

    private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();
    /** It looks like a property. */
    private static final String DOMAIN = "greenlock.dev";

    private static final String GATEWAY = "sample-gateway/src/main/java/dev/greenlock/gateway/GatewayApplication.java";
    private static final String IMPORTS = """
            import static org.springframework.boot.test.context.SpringBootTest.WebEnvironment.*;
            import dev.greenlock.*; import dev.greenlock.contract.*; import dev.greenlock.localca.*;
            import dev.greenlock.spi.*; import dev.greenlock.store.*;
            import java.net.*; import java.net.http.*; import java.nio.file.*; import java.time.*;
            import java.util.concurrent.*; import javax.net.ssl.*;
            import org.junit.jupiter.api.*; import org.junit.jupiter.api.io.*;
            import org.springframework.beans.factory.annotation.*; import org.springframework.boot.ssl.*;
            import org.springframework.boot.resttestclient.autoconfigure.*;
            import org.springframework.boot.test.context.*; import org.springframework.test.web.servlet.client.*;
            import org.springframework.context.annotation.*; import org.springframework.context.event.*;
            """;
    /** What the snippets leave to the reader's own application. */
    private static final String READERS_OWN = """
            interface TenantRepository { boolean existsByHost(String host); }
            record SmtpServer(javax.net.ssl.SSLContext context) {}
            """;

    private static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.walk(ROOT.resolve("docs"))) {
            return Stream.concat(
                            Stream.of(ROOT.resolve("README.md"), ROOT.resolve("CONTRIBUTING.md")),
                            docs.filter(file -> file.toString().endsWith(".md")))
                    .toList();
        }
    }

    private static List<String> find(Path page, String regex) {
        try {
            return Pattern.compile(regex)
                    .matcher(Files.readString(page).replace("\r\n", "\n"))
                    .results()
                    .map(match -> match.group(1))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static List<String> blocks(Path page, String language) {
        return find(page, "(?s)```" + language + "\n(.*?)```");
    }

    @Test
    void everyJavaSnippetCompiles(@TempDir Path folder) throws IOException {
        // Its own module compiles it, against Spring Cloud Gateway.
        String gateway = Files.readString(ROOT.resolve(GATEWAY)).replaceAll("\\s", "");
        List<Path> sources = new ArrayList<>();
        for (Path page : pages()) {
            for (String snippet : blocks(page, "java")) {
                if (gateway.contains(snippet.replaceAll("\\s", ""))) {
                    continue;
                }
                String name = page.getFileName().toString().replaceAll("\\W", "_") + sources.size();
                boolean members = !snippet.startsWith("try ") && !snippet.startsWith("ca.");
                String body = members ? snippet : "LocalCa ca; void run() throws Exception {\n" + snippet + "}";
                sources.add(Files.writeString(
                        folder.resolve(name + ".java"), IMPORTS + "class " + name + " {\n" + body + "}"));
            }
        }
        assertThat(sources).isNotEmpty();
        sources.add(Files.writeString(folder.resolve("Own.java"), READERS_OWN));

        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        StringWriter errors = new StringWriter();
        try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, StandardCharsets.UTF_8)) {
            List<String> options = List.of("-proc:none", "-d", folder.toString());
            assertThat(compiler.getTask(errors, files, null, options, null, files.getJavaFileObjectsFromPaths(sources))
                            .call())
                    .as("%s", errors)
                    .isTrue();
        }
    }

    @Test
    void everyPropertyInThePagesExists() throws IOException {
        Set<String> known = Set.copyOf(find(ROOT.resolve("docs/configuration.md"), "(?m)^\\| `(greenlock\\.[^`]+)`"));
        List<String> metrics = find(ROOT.resolve("docs/monitoring.md"), "(?m)^\\| `(greenlock\\.[^`]+)`");
        List<String> unknown = new ArrayList<>();
        for (Path page : pages()) {
            List<String> named =
                    new ArrayList<>(find(page, "(?:`|--|\"| )(greenlock\\.[a-z][-\\w.\\[\\]]*[\\w\\]])(?![\\w(])"));
            blocks(page, "yaml").forEach(yaml -> named.addAll(keys(yaml)));
            named.stream()
                    .filter(name -> name.startsWith("greenlock.") && !metrics.contains(name) && !name.equals(DOMAIN))
                    .map(name -> name.replaceAll("\\[\\d+]$", "").replaceAll("\\[\\d+]", "[n]"))
                    .filter(name -> known.stream().noneMatch(real -> (real + ".").startsWith(name + ".")))
                    .forEach(name -> unknown.add(page.getFileName() + ": " + name));
        }

        assertThat(known).contains("greenlock.domains");
        assertThat(unknown).isEmpty();
    }

    private static Set<String> keys(String yaml) {
        YamlPropertiesFactoryBean reader = new YamlPropertiesFactoryBean();
        reader.setResources(new ByteArrayResource(yaml.getBytes(StandardCharsets.UTF_8)));
        return reader.getObject().stringPropertyNames();
    }

    @Test
    void everyLinkResolves() throws IOException {
        List<String> broken = new ArrayList<>();
        for (Path page : pages()) {
            for (String link : find(page, "]\\((?!https?:)([^)\\s]+)\\)")) {
                String[] parts = link.split("#", 2);
                Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
                if (!Files.exists(target)
                        || (parts.length == 2 && !anchors(target).contains(parts[1]))) {
                    broken.add(page.getFileName() + ": " + link);
                }
            }
        }

        assertThat(broken).isEmpty();
    }

    private static Set<String> anchors(Path page) {
        return find(page, "(?m)^#+ (.*)$").stream()
                .map(heading -> heading.toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\w -]", "")
                        .replace(' ', '-'))
                .collect(Collectors.toSet());
    }

    @Test
    void theTablesListEveryMethodEventStateAndAlert() {
        assertThat(firstColumn("api.md", "Method"))
                .hasSameElementsAs(Stream.of(Greenlock.class.getDeclaredMethods())
                        .map(Method::getName)
                        .toList());
        assertThat(firstColumn("api.md", "`GreenlockEvent.`"))
                .hasSameElementsAs(Stream.of(GreenlockEvent.class.getDeclaredClasses())
                        .filter(type -> !type.isInterface() && !Modifier.isAbstract(type.getModifiers()))
                        .map(Class::getSimpleName)
                        .toList());
        assertThat(firstColumn("on-demand.md", "State"))
                .hasSameElementsAs(
                        Stream.of(DomainStatus.State.values()).map(Enum::name).toList());
        assertThat(firstColumn("monitoring.md", "Alert"))
                .hasSameElementsAs(find(ROOT.resolve("docs/alerts.yml"), "alert: (\\w+)"));
    }

    /** The names in code spans, without any class before them or arguments after them. */
    private static List<String> firstColumn(String page, String heading) {
        return find(ROOT.resolve("docs/" + page), "(?m)^\\| " + Pattern.quote(heading) + " \\|.*\n((?:\\|.*\n)+)")
                .stream()
                .flatMap(String::lines)
                .flatMap(row -> Pattern.compile("`(?:\\w+\\.)?(\\w+)[^`]*`")
                        .matcher(row.split("\\|", 3)[1])
                        .results())
                .map(name -> name.group(1))
                .toList();
    }

    @Test
    void everyClassThatContributorsAreToldOfExists() throws IOException {
        Set<String> words = new HashSet<>();
        try (Stream<Path> files = Files.find(
                ROOT, Integer.MAX_VALUE, (file, unused) -> file.toString().endsWith(".java"))) {
            files.forEach(file -> words.addAll(find(file, "\\b([A-Z]\\w+)")));
        }

        for (String page : List.of("CONTRIBUTING.md", "docs/architecture.md")) {
            assertThat(find(ROOT.resolve(page), "`@?([A-Z][a-z]\\w+)[.`]"))
                    .isNotEmpty()
                    .filteredOn(name -> !words.contains(name))
                    .as(page)
                    .isEmpty();
        }
    }

    @Test
    void theReadmeListsEveryPage() throws IOException {
        assertThat(find(ROOT.resolve("README.md"), "]\\(([^)#]+)"))
                .containsAll(pages().stream()
                        .filter(page -> !page.endsWith("README.md"))
                        .map(page -> ROOT.relativize(page).toString().replace('\\', '/'))
                        .toList());
    }
}
