package dev.greenlock.internal.files.importer;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.testing.OtherCa;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the real clients do not write against Pebble: public CAs, wildcards, other versions, damage. Nothing is called. */
class SourceTest {

    private static final String LETS_ENCRYPT = "https://acme-v02.api.letsencrypt.org/directory";
    private static final String ZEROSSL = "https://acme.zerossl.com/v2/DV90";
    private static final String ACCOUNT = "https://acme-v02.api.letsencrypt.org/acme/acct/1";
    private static final OtherCa CA = new OtherCa("Example");
    private static final CertifiedKey A = CA.issue("a.test", "www.a.test");
    private static final CertifiedKey B = CA.issue("b.test");
    private static final CertifiedKey WILD = CA.issue("c.test", "*.c.test");

    @TempDir
    Path folder;

    @Test
    void caddysCertificatesAndAccountsGoToTheirOwnCaOnly() throws IOException {
        String data = ".local/share/caddy/";
        caddy(data + "certificates/acme-v02.api.letsencrypt.org-directory", "b.test", B);
        caddy(data + "certificates/acme-staging-v02.api.letsencrypt.org-directory", "b.test", CA.issue("b.test"));
        caddy(data + "certificates/acme.zerossl.com-v2-dv90", "wildcard_.c.test", WILD);
        caddy(data + "certificates/local", "localhost", CA.issue("localhost"));
        write(data + "acme/acme-v02.api.letsencrypt.org-directory/users/default/default.key", A.privateKeyPem());
        write(data + "acme/acme-v02.api.letsencrypt.org-directory/users/default/default.json", "{\"contact\": []}");

        for (String named : List.of("", ".local/share", data)) {
            assertThat(outcomes(named, LETS_ENCRYPT))
                    .containsOnlyKeys("b.test", "*.c.test")
                    .containsEntry("b.test", B.chain())
                    .hasEntrySatisfying(
                            "*.c.test", why -> assertThat(why).asString().contains("zerossl"));
        }
        assertThat(outcomes(data, ZEROSSL)).containsEntry("*.c.test", WILD.chain());
        assertThat(read(data, LETS_ENCRYPT).accounts())
                .extracting(SourceAccount::origin, SourceAccount::email)
                .containsExactly(tuple("acme-v02.api.letsencrypt.org/directory", null));
    }

    @Test
    void traefiksResolversAreJudgedApartAndOneDamagedEntrySpoilsNoOther() throws IOException {
        String json = """
                {"le": {"Account": %s, "Certificates": [%s, %s]},
                 "staging": {"Account": %s, "Certificates": [%s]},
                 "unused": {"Account": null, "Certificates": null}}
                """.formatted(
                        traefikAccount(ACCOUNT),
                        traefikEntry("www.a.test", A),
                        traefikEntry("b.test", B).replaceFirst("\"key\": \"", "$0*"),
                        traefikAccount(ACCOUNT.replace("acme-v02", "acme-staging-v02")),
                        traefikEntry("*.c.test", WILD));
        write("acme.json", json);
        Files.writeString(folder.resolve("copy"), json.replace("\n", "\r\n"), UTF_16);

        for (String named : List.of("", "acme.json", "copy")) {
            assertThat(outcomes(named, LETS_ENCRYPT))
                    .containsEntry("www.a.test", A.chain())
                    .containsEntry("*.c.test", "it is a staging certificate")
                    .hasEntrySatisfying(
                            "b.test", why -> assertThat(why).asString().contains("its key cannot be used"));
        }
        SourceAccount account = read("", LETS_ENCRYPT).accounts().get(0);
        assertThat(account.key().get()).isEqualTo(B.privateKey());
        assertThat(account.url()).isEqualTo(ACCOUNT);
    }

    @Test
    void traefik1HasNoResolversAndOtherCapitals() throws IOException {
        String entry = traefikEntry("a.test", A)
                .replace("\"domain", "\"Domain")
                .replace("\"main", "\"Main")
                .replace("\"key", "\"Key")
                .replace("\"certificate", "\"Certificate");
        write("acme.json", "{\"Account\": " + traefikAccount(ACCOUNT) + ", \"Certificates\": [" + entry + "]}");
        assertThat(outcomes("", LETS_ENCRYPT)).isEqualTo(Map.of("a.test", A.chain()));
    }

    @Test
    void traefikFileThatWillNotDoIsNamedWithTheCauseAndNoKey() throws IOException {
        String whole = "{\"le\": {\"Account\": " + traefikAccount(ACCOUNT) + "}}";
        for (Map.Entry<String, String> bad : Map.of(
                        "",
                        "the file is empty",
                        "{}",
                        "no account and no certificate",
                        whole.substring(0, whole.length() - 20),
                        "line 1: a closing quote is missing")
                .entrySet()) {
            write("acme.json", bad.getKey());
            assertThatThrownBy(() -> read("", LETS_ENCRYPT))
                    .isInstanceOf(SettingException.class)
                    .hasMessageContainingAll("greenlock.import-from", "acme.json", bad.getValue())
                    .hasMessageNotContaining(base64(B.privateKey().getEncoded()).substring(0, 12));
        }
    }

    @Test
    void legoWithoutABundleWithOtherFileNamesAndWithKeysInEachPlace() throws IOException {
        write("certificates/mine.crt", OtherCa.pem(A, 0));
        write("certificates/mine.issuer.crt", OtherCa.pem(A, 1, 2));
        write("certificates/mine.key", A.privateKeyPem());
        write("certificates/mine.json", "{\"domains\": [\"www.a.test\"], \"certUrl\": \"" + ACCOUNT + "\"}");
        write("certificates/_.c.test.crt", WILD.chainPem());
        write("certificates/_.c.test.key", WILD.privateKeyPem());
        write("certificates/_.c.test.json", "{\"domain\": ");
        String accounts = "accounts/acme-v02.api.letsencrypt.org/";
        for (String key : List.of("a@a.test/keys/a@a.test", "b@a.test/b@a.test", "c@a.test/EC256/c@a.test")) {
            Path file = write(accounts + key + ".key", B.privateKeyPem());
            Path beside = key.contains("keys") ? file.getParent() : file;
            Files.writeString(beside.resolveSibling("account.json"), "{\"email\": \"" + key.substring(0, 8) + "\"}");
        }

        assertThat(outcomes("", LETS_ENCRYPT)).isEqualTo(Map.of("www.a.test", A.chain(), "*.c.test", WILD.chain()));
        assertThat(outcomes("", ZEROSSL).values())
                .allSatisfy(why -> assertThat(why).asString().contains("it is from acme-v02.api.letsencrypt.org"));
        assertThat(read("", LETS_ENCRYPT).accounts())
                .allSatisfy(account -> assertThat(account.key().get()).isEqualTo(B.privateKey()))
                .extracting(SourceAccount::email)
                .containsExactly("a@a.test", "b@a.test", "c@a.test");
    }

    @Test
    void acmeShTellsTheCaTheDnsHookAndWhatWasRemoved() throws IOException {
        write("home/account.conf", "CERT_HOME='" + folder.resolve("certs") + "'\nACCOUNT_EMAIL=\"a@a.test\" # mine");
        write("home/ca/acme.zerossl.com/v2/DV90/account.key", A.privateKeyPem());
        write("home/ca/acme.zerossl.com/v2/DV90/deactivated/1/account.key", A.privateKeyPem());
        write("home/ca/acme-v02.api.letsencrypt.org/account.key", B.privateKeyPem());
        acmeSh("home/a.test", "a.test.conf", A, "Le_API='" + ZEROSSL + "'\nLe_Webroot='/var/dns_www'");
        acmeSh("home/b.test", "b.test.conf.removed", B, "Le_API='" + LETS_ENCRYPT + "'");
        acmeSh("certs/*.c.test_ecc", "*.c.test.conf", WILD, "Le_API='" + LETS_ENCRYPT + "'\r\nLe_Webroot='no,dns_cf'");
        write("home/never-issued.test/never-issued.test.key", A.privateKeyPem());

        assertThat(outcomes("home", LETS_ENCRYPT))
                .containsOnlyKeys("a.test", "*.c.test")
                .containsEntry("*.c.test", WILD.chain());
        assertThat(outcomes("home", ZEROSSL)).containsEntry("a.test", A.chain());
        Source source = read("home", LETS_ENCRYPT);
        assertThat(source.lineages())
                .extracting(lineage -> lineage.renewal().dnsPlugin())
                .containsExactly(null, null, "cloudflare");
        assertThat(source.accounts())
                .extracting(SourceAccount::origin, SourceAccount::email)
                .containsExactly(
                        tuple("acme-v02.api.letsencrypt.org/directory", "a@a.test"),
                        tuple("acme.zerossl.com/v2/dv90", "a@a.test"));
    }

    @ParameterizedTest
    @CsvSource({
        "dns_cf, cloudflare",
        "dns_dgon, digitalocean",
        "dns_namecom, namecom",
        "dns_aws, route53",
        "dns_nsupdate, rfc2136",
        "dns_acmedns, acmedns"
    })
    void anAcmeShHookBecomesTheBuiltInProviderOfItsService(String hook, String provider) throws IOException {
        acmeSh("a.test", "a.test.conf", A, "Le_API='" + LETS_ENCRYPT + "'\nLe_Webroot='" + hook + "'");

        assertThat(read("", LETS_ENCRYPT).lineages().get(0).renewal().dnsPlugin())
                .isEqualTo(provider)
                .isIn(DnsProviders.BUILT_IN);
    }

    @Test
    void certbotsFolderStaysCertbotsWithAnotherToolsFileInIt() throws IOException {
        write("live/b.test/fullchain.pem", B.chainPem());
        write("live/b.test/privkey.pem", B.privateKeyPem());
        write("acme.json", "");
        assertThat(outcomes("", LETS_ENCRYPT)).isEqualTo(Map.of("b.test", B.chain()));
    }

    private void caddy(String issuer, String name, CertifiedKey pair) throws IOException {
        write(issuer + "/" + name + "/" + name + ".crt", pair.chainPem());
        write(issuer + "/" + name + "/" + name + ".key", pair.privateKeyPem());
    }

    private void acmeSh(String site, String confName, CertifiedKey pair, String conf) throws IOException {
        String name = confName.replaceFirst("\\.conf.*", "");
        write(site + "/" + confName, conf);
        write(site + "/" + name + ".cer", OtherCa.pem(pair, 0));
        write(site + "/ca.cer", OtherCa.pem(pair, 1, 2));
        write(site + "/" + name + ".key", pair.privateKeyPem());
    }

    private static String traefikAccount(String url) {
        return "{\"Email\": \"a@a.test\", \"Registration\": {\"uri\": \"%s\"}, \"PrivateKey\": \"%s\"}"
                .formatted(url, base64(B.privateKey().getEncoded()));
    }

    private static String traefikEntry(String main, CertifiedKey pair) {
        return "{\"domain\": {\"main\": \"%s\"}, \"certificate\": \"%s\", \"key\": \"%s\"}"
                .formatted(
                        main,
                        base64(pair.chainPem().getBytes(UTF_8)),
                        base64(pair.privateKeyPem().getBytes(UTF_8)));
    }

    private static String base64(byte[] bytes) {
        return Base64.getEncoder().encodeToString(bytes);
    }

    private Path write(String path, String text) throws IOException {
        Files.createDirectories(folder.resolve(path).getParent());
        return Files.writeString(folder.resolve(path), text);
    }

    private Source read(String path, String ca) {
        return Source.read(folder.resolve(path), new TargetCa(URI.create(ca), Instant.now()));
    }

    /** For each site that would be taken: its chain, or why one must be ordered. */
    private Map<String, Object> outcomes(String path, String ca) {
        return new ImportPlan(read(path, ca), List.of(), List.of())
                .items().stream()
                        .collect(Collectors.toMap(
                                item -> item.site().subject(),
                                item -> item.lineage().pair() == null
                                        ? item.lineage().skipReason()
                                        : item.lineage().pair().chain()));
    }
}
