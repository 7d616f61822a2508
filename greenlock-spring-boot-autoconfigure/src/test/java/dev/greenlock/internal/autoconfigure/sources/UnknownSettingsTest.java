package dev.greenlock.internal.autoconfigure.sources;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.autoconfigure.sources.KnownSettings.Known;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.PropertySource;

@ExtendWith(OutputCaptureExtension.class)
class UnknownSettingsTest {

    private static final String WARNING = "is not a setting";

    @TempDir
    Path folder;

    private static List<String> everySetting() {
        return new KnownSettings().all().stream().map(Known::pattern).toList();
    }

    /** ConfigurationMetadataTest holds that page to the metadata. */
    @Test
    void theKnownSettingsAreThoseOfTheReference() throws IOException {
        List<String> documented = Pattern.compile("(?m)^\\| `(greenlock\\.[^`]+)`")
                .matcher(Files.readString(Path.of("../docs/configuration.md")))
                .results()
                .map(row -> row.group(1))
                .toList();

        assertThat(everySetting()).containsAll(documented);
        assertThat(everySetting().stream().filter(name -> !name.endsWith("[n]")))
                .filteredOn(name -> !documented.contains(name))
                .allMatch(name -> documented.contains(name.replace(".fallbacks[n]", "")));
    }

    @Test
    void noSpellingOfARealSettingIsWarnedOf(CapturedOutput output) {
        List<String> names =
                everySetting().stream().map(name -> name.replace("[n]", "[0]")).toList();
        for (UnaryOperator<String> spelling : List.<UnaryOperator<String>>of(
                name -> name,
                name -> name.replace('-', '_'),
                name -> Pattern.compile("-(.)").matcher(name).replaceAll(dash -> upper(dash.group(1))))) {
            BareApp.start(
                    Map.of(),
                    names.stream()
                            .map(name -> "--" + spelling.apply(name) + "=true")
                            .toArray(String[]::new));
        }
        for (String dash : List.of("", "_")) {
            Map<String, String> variables = new HashMap<>();
            names.forEach(name ->
                    variables.put(upper(name.replace("-", dash).replace("]", "").replaceAll("[.\\[]", "_")), "true"));
            BareApp.start(variables);
        }

        assertThat(output).doesNotContain(WARNING);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "GREENLOCK_ONDEMAND_MAXWAITING",
                "GREENLOCK_ON_DEMAND_MAX_WAITING",
                "GREENLOCK_ONDEMAND_MAX_WAITING",
                "GREENLOCK_ON_DEMAND_MAXWAITING",
                "GREENLOCK_ON-DEMAND_MAX-WAITING",
                "greenlock_on_demand_max_waiting",
                "greenlock.on-demand.max-waiting",
                "greenlock.onDemand.maxWaiting",
                "greenlock.on.demand.max.waiting",
                "GREENLOCK.ON-DEMAND.MAX-WAITING"
            })
    void thereIsAWarningExactlyWhereBootDoesNotBind(String key, CapturedOutput output) {
        boolean variable = isBound(BareApp.start(Map.of(key, "1")));
        int seen = output.length();
        assertThat(output.toString().contains(WARNING)).isNotEqualTo(variable);

        boolean argument = isBound(BareApp.start(Map.of(), "--" + key + "=1"));
        assertThat(output.toString().substring(seen).contains(WARNING)).isNotEqualTo(argument);
    }

    private static boolean isBound(Binder binder) {
        return binder.bind("greenlock.on-demand.max-waiting", String.class).isBound();
    }

    @ParameterizedTest
    @CsvSource({
        "domain, domains",
        "emial, email",
        "agree-terms, agree-to-terms",
        "enable, enabled",
        "acme.email, email",
        "acme.sever, acme.server",
        "encryption-key, store.encryption-key",
        "http-port, http.port",
        "port, http.port",
        "store.dir, store.directory",
        "dns-provider, dns.provider",
        "cloudflare.token, dns.cloudflare.token",
        "dns.cloudflare.api-token, dns.cloudflare.token",
        "site[2].domains, sites[2].domains",
        "sites.domains, sites[0].domains",
        "sites[3].keytyp, sites[3].key-type",
        "acme.fallback[1].server, acme.fallbacks[1].server",
        "on.demand.wait, on-demand.wait"
    })
    void theNearestSettingIsNamed(String given, String nearest, CapturedOutput output) {
        BareApp.start(Map.of(), "--greenlock." + given + "=s3cret");

        assertThat(output)
                .containsOnlyOnce("greenlock." + given
                        + " (commandLineArgs) is not a setting, and is ignored. The nearest one is greenlock." + nearest
                        + ".")
                .doesNotContain("s3cret");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            staging=true | acme.server=letsencrypt-staging
            staging="false" | acme.server=letsencrypt
            server=staging | acme.server=letsencrypt-staging
            directoryUrl=https://ca.test/dir | acme.server=https://ca.test/dir
            directory-url=https://me:s3cret@ca.test/dir | acme.server=<its value>
            subscriberEmail=ops@a.test | email=ops@a.test
            agreeTos=true | agree-to-terms=true
            approvedDomains=a.test,b.test | domains=a.test,b.test
            altnames[1]=b.test | domains[1]=b.test
            sites[2].subject=a.test | sites[2].domains=a.test
            sites[2].altnames[1]=*.a.test | sites[2].domains[1]=*.a.test
            configDir=./greenlock.d | store.directory=./greenlock.d
            store.basePath=~/acme | store.directory=~/acme
            challengeType=dns-01 | challenges=dns-01
            challenges.dns-01.module=acme-dns-01-namedotcom | dns.provider=namecom
            webrootPath=/var/www | http.webroot=/var/www
            rsaKeySize=4096 | key-type=rsa-4096
            serverKeyType=RSA-2048 | key-type=rsa-2048
            serverKeyType=P-256 | key-type=ec-p256
            renewOffset=-45d | renewal.renew-within=45d
            renewOffset=-3w | renewal.renew-within=21d
            renewBy=864000000 | renewal.renew-by=10d
            servername=a.test | tls.default-name=a.test
            skipDryRun=true | preflight.enabled=false
            """)
    void anOptionOfNodesGetsTheLineToWrite(String given, String line, CapturedOutput output) {
        BareApp.start(Map.of(), "--greenlock." + given);
        BareApp.start(Map.of(), "--greenlock." + line);

        assertThat(output)
                .containsOnlyOnce(WARNING)
                .contains("Write instead: greenlock." + line + System.lineSeparator());
    }

    @Configuration(proxyBeanMethods = false)
    @PropertySource("file:${extra}")
    static class WithFile {}

    @Test
    void everySourceIsReadAndAnsweredInItsOwnSyntax(CapturedOutput output) throws IOException {
        Path yaml = Files.writeString(folder.resolve("a.yml"), "greenlock:\n  dns:\n  sites: []\n  rsaKeySize: 2048\n");
        Path tree = Files.createDirectories(folder.resolve("tree/greenlock"));
        Files.writeString(tree.resolve("emial"), "ops@a.test\n");
        Path extra = Files.writeString(folder.resolve("extra.properties"), "greenlock.domain=a.test\n");

        BareApp.start(
                WithFile.class,
                Map.of("GREENLOCK_STAGING", "true", "GREENLOCK_STORE_DIR", "/data"),
                "--extra=" + extra,
                "--spring.config.import=file:" + yaml + ",configtree:" + tree.getParent() + "/",
                "--spring.application.json={\"greenlock\": {\"maintainerEmail\": \"ops@a.test\"}}");

        assertThat(output.toString().lines().filter(line -> line.contains(WARNING)))
                .satisfiesExactlyInAnyOrder(
                        line -> assertThat(line)
                                .contains("GREENLOCK_STAGING (an environment variable)")
                                .endsWith("Write instead: GREENLOCK_ACME_SERVER=letsencrypt-staging"),
                        line -> assertThat(line).endsWith("The nearest one is GREENLOCK_STORE_DIRECTORY."),
                        line -> assertThat(line).contains("a.yml] - 4:").endsWith("greenlock.key-type: rsa-2048"),
                        line -> assertThat(line).contains("greenlock.emial").endsWith("greenlock.email."),
                        line -> assertThat(line).contains("extra.properties").endsWith("greenlock.domains."),
                        line -> assertThat(line).contains("greenlock.maintainerEmail", "no counterpart"));
    }

    @Test
    void oneMistakeInManySitesIsOneWarning(CapturedOutput output) {
        BareApp.start(
                Map.of(), "--greenlock.sites[0].mail=a", "--greenlock.sites[1].mail=b", "--greenlock.sites[2].mail=c");

        assertThat(output).containsOnlyOnce(WARNING).contains("and 2 more like it");
    }

    @Test
    void variablesThatAreNotMeantAsSettingsAreLeftAlone(CapturedOutput output) {
        BareApp.start(
                Map.of(
                        "GREENLOCK_CF_TOKEN", "token",
                        "GREENLOCK_SERVICE_HOST", "127.0.0.1",
                        "GREENLOCK_PORT", "tcp://127.0.0.1:443",
                        "GREENLOCK_PORT_443_TCP_ADDR", "127.0.0.1"),
                "--greenlock.dns.cloudflare.token=${GREENLOCK_CF_TOKEN}",
                "--greenlocker.size=1",
                "--greenlock-demo.size=1",
                "--logging.level.dev.greenlock.internal=info");
        BareApp.start(Map.of(), "--greenlock.enabled=false", "--greenlock.staging=true");

        assertThat(output).doesNotContain(WARNING);
    }

    private static String upper(String text) {
        return text.toUpperCase(Locale.ROOT);
    }
}
