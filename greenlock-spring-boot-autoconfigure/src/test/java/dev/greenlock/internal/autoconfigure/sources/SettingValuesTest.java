package dev.greenlock.internal.autoconfigure.sources;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.autoconfigure.properties.GreenlockProperties;
import dev.greenlock.internal.autoconfigure.properties.SiteProperties;
import dev.greenlock.internal.autoconfigure.sources.KnownSettings.Known;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class SettingValuesTest {

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"\"%s\"", "'%s'", "“%s”", " \"%s\"\r", "\"%s\" # why"})
    void everySettingLosesItsQuotesOrIsNamed(String form, CapturedOutput output) {
        List<String> names = new KnownSettings()
                .all().stream()
                        .map(Known::pattern)
                        .map(name -> name.replace("[n]", "[0]"))
                        .toList();
        Map<String, String> variables = new HashMap<>();
        names.forEach(name -> variables.put(
                name.replaceAll("[-\\]]", "").replaceAll("[.\\[]", "_").toUpperCase(Locale.ROOT),
                form.formatted("yes")));

        Binder binder = BareApp.start(variables);

        assertThat(names).hasSizeGreaterThan(90).allSatisfy(name -> {
            if (name.matches("greenlock.sites.*password|greenlock.store.redis.key-prefix")) {
                assertThat(text(binder, name)).isEqualTo(form.formatted("yes"));
                assertThat(output).contains(name + " (an environment variable) has quotes around it");
            } else {
                assertThat(text(binder, name)).as(name).isEqualTo("yes");
            }
        });
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "\"a.test,b.test\"",
                "\"a.test\", \"b.test\"",
                "['a.test', 'b.test']",
                "'[\"a.test\",\"b.test\"]'",
                "[a.test, b.test]",
                "a.test, b.test # the shop",
                "${FIRST},b.${TLD}"
            })
    void aListReadsAsMeant(String value) {
        Binder binder = BareApp.start(Map.of("GREENLOCK_DOMAINS", value, "FIRST", "\"a.test\"", "TLD", "'test'"));

        assertThat(list(binder, "greenlock.domains")).containsExactly("a.test", "b.test");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            greenlock.dns.resolvers | [::1]:53,[::2]
            greenlock.domains | [2001:db8::1]
            greenlock.email | o'brien@a.test
            greenlock.agree-to-terms | https://ca.test/terms#v2
            greenlock.dns.exec.command[0] | "$0" "$@" # all
            greenlock.dns.acmedns.accounts | {"a.test": {"username": "u"}}
            greenlock.sites[0].private-key-password | ` pass #word `
            spring.application.name | "theirs"
            """)
    void whatIsRightStaysAsItIs(String name, String value, CapturedOutput output) {
        Binder binder = BareApp.start(Map.of(), "--" + name + "=" + value, "--greenlock.key-type=\"rsa-2048\"");

        assertThat(text(binder, name)).isEqualTo(value);
        assertThat(output).doesNotContain("WARN");
    }

    @Test
    void precedenceAndListsAreAsBootHasThem() throws IOException {
        Binder binder = BareApp.start(
                Map.of(
                        "GREENLOCK_EMAIL", "\"variable@a.test\"",
                        "GREENLOCK_SITES_0_DOMAINS", "a.test",
                        "GREENLOCK_SITES_0_AGREE_TO_TERMS", "\"true\"",
                        "GREENLOCK_SITES_1_DOMAINS", "b.test"),
                "--greenlock.email=argument@a.test",
                file("greenlock.sites[0].email=\"file@a.test\"\ngreenlock.sites[2].domains=c.test", UTF_8));

        GreenlockProperties bound = binder.bindOrCreate("greenlock", GreenlockProperties.class);
        assertThat(bound.getEmail()).isEqualTo("argument@a.test");
        assertThat(bound.getSites()).flatExtracting(SiteProperties::getDomains).containsExactly("a.test", "b.test");
        assertThat(bound.getSites().get(0).getAgreeToTerms()).isEqualTo("true");
        assertThat(bound.getSites().get(0).getEmail()).isNull();
    }

    @Test
    void aStoreThatWasWrittenUnderTheGarbledNameStaysInUse(CapturedOutput output) throws IOException {
        String written = "greenlock.store.directory=${base}/certs # kept";
        assertThat(text(BareApp.start(Map.of("BASE", "" + folder), file(written, UTF_8)), "greenlock.store.directory"))
                .isEqualTo(folder + "/certs");

        Path existing = Files.createDirectory(folder.resolve("certs # kept"));

        assertThat(text(BareApp.start(Map.of("BASE", "" + folder), file(written, UTF_8)), "greenlock.store.directory"))
                .isEqualTo(existing.toString());
        assertThat(output).containsOnlyOnce("is used letter for letter").contains(existing.toString());
    }

    @Test
    void whatCannotBeRepairedIsNamed(CapturedOutput output) {
        BareApp.start(Map.of("GREENLOCK_STORE_DIRECTORY", "\"/data", "GREENLOCK_EXPORT_DIRECTORY", "/b\uFFFDcher"));

        assertThat(output)
                .contains("greenlock.store.directory (an environment variable) has a quote at one end only")
                .contains("greenlock.export.directory (an environment variable) has a letter that was lost");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bücher.test", "voilà.test", "Åre.test", "faß.test", "пример.test", "例え.test", "😀.test"})
    void aPropertiesFileInUtf8ReadsAsWritten(String name) throws IOException {
        String content =
                "\uFEFFgreenlock.domains=%1$s,\\u00e4.%1$s\r\nown=%1$s\r\ngreenlock.sites[0].domains=www.${own}\r\n"
                        .formatted(name);

        Binder binder = BareApp.start(Map.of(), file(content, UTF_8));

        assertThat(list(binder, "greenlock.domains")).containsExactly(name, "ä." + name);
        assertThat(list(binder, "greenlock.sites[0].domains")).containsExactly("www." + name);
        assertThat(text(binder, "own")).isEqualTo(new String(name.getBytes(UTF_8), ISO_8859_1));
    }

    @Test
    void aPropertiesFileInLatin1ReadsAsWritten() throws IOException {
        Binder binder = BareApp.start(Map.of(), file("greenlock.domains=bücher.test,größe.test,åäö.test", ISO_8859_1));

        assertThat(list(binder, "greenlock.domains")).containsExactly("bücher.test", "größe.test", "åäö.test");
    }

    @ParameterizedTest
    @CsvSource({"книги, windows-1251", "łódź, ISO-8859-2", "žluť, windows-1250", "bücher, IBM850"})
    void aNameInAnotherCodePageStopsTheStart(String label, Charset charset) throws IOException {
        String file = file("greenlock.sites[0].domains=www." + label + ".test", charset);

        assertThatThrownBy(() -> BareApp.start(Map.of(), file))
                .hasMessageContainingAll("greenlock.sites[0].domains", "neither UTF-8 nor ISO-8859-1");
    }

    @Test
    void aFileThatBootWouldMisreadStopsTheStart() throws IOException {
        String wide = file("greenlock.domains=пример.test\r\n", UTF_16);
        assertThatThrownBy(() -> BareApp.start(Map.of(), wide)).hasMessageContainingAll("a.properties", "UTF-16");

        String marked = file("\uFEFF#greenlock.domains=old.test\n", UTF_8);
        assertThatThrownBy(() -> BareApp.start(Map.of(), marked)).hasMessageContaining("is commented out");
    }

    private String file(String content, Charset charset) throws IOException {
        return "--spring.config.import=file:" + Files.writeString(folder.resolve("a.properties"), content, charset);
    }

    private static String text(Binder binder, String name) {
        return binder.bind(name, String.class).get();
    }

    private static List<String> list(Binder binder, String name) {
        return binder.bind(name, Bindable.listOf(String.class)).get();
    }
}
