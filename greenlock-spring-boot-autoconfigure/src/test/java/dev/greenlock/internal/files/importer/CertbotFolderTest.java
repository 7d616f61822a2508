package dev.greenlock.internal.files.importer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.KeyType;
import dev.greenlock.internal.files.OtherToolFolders;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.testing.TestCertificates;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The layouts that only Let's Encrypt's URLs bring about. Folders are written and read; nothing is called. */
class CertbotFolderTest {

    private static final String PRODUCTION = "https://acme-v02.api.letsencrypt.org/directory";
    private static final String STAGING = "https://acme-staging-v02.api.letsencrypt.org/directory";
    private static final TestCertificates CA = new TestCertificates();

    @TempDir
    Path folder;

    @Test
    void liveAndStagingCertificatesOfOneSiteEachGoToTheirOwnCaOnly() throws IOException {
        Path project = folder.resolve("project");
        CertifiedKey live = trees(4, project).write(CA.issue("example.test"));
        CertifiedKey staging = trees(4, project).from(STAGING).write(CA.issue("example.test"));
        assertThat(project.resolve("greenlock.d/live/example.test")).isDirectory();

        for (String named : List.of("", "greenlock.d", "greenlock.d/config.json")) {
            assertThat(pairFor(project.resolve(named), PRODUCTION).chain()).isEqualTo(live.chain());
        }
        assertThat(pairFor(project, STAGING).chain()).isEqualTo(staging.chain());
        assertThat(pairFor(project, "https://ca.invalid/directory")).isNull();
    }

    @Test
    void foldersThatTheSettingsPointToAreFollowed() throws IOException {
        Path store = folder.resolve("store");
        CertifiedKey pair = trees(3, store).write(CA.issue("example.test"));
        Path settings = Files.createDirectories(folder.resolve("project/settings"));
        Files.move(store.resolve("manager.json"), settings.resolve("config.json"));
        Files.writeString(folder.resolve("project/.greenlockrc"), "{\"configDir\": \"./settings\"}");

        assertThat(pairFor(folder.resolve("project"), PRODUCTION).chain()).isEqualTo(pair.chain());
    }

    @Test
    void treeCopiedFromAnotherMachineIsReadWhereItIsNow() throws IOException {
        CertifiedKey pair = trees(3, folder.resolve("old")).write(CA.issue("example.test"));
        Path copy = Files.move(folder.resolve("old"), folder.resolve("copy"));
        assertThat(pairFor(copy, PRODUCTION).chain()).isEqualTo(pair.chain());

        // As Greenlock 2.7 and 2.8 leave it with the same store.
        Files.delete(copy.resolve("manager.json"));
        Files.move(copy.resolve("live"), copy.resolve(":env"));
        assertThat(pairFor(copy, PRODUCTION).chain()).isEqualTo(pair.chain());
    }

    @Test
    void renewalFileTellsTheDnsPlugin() throws IOException {
        assertThat(dnsPlugin("authenticator = dns-cloudflare")).isEqualTo("cloudflare");
        assertThat(dnsPlugin("authenticator = manual\r\npref_challs = dns-01,")).isEqualTo("manual");
        assertThat(dnsPlugin("# authenticator = dns-x\nauthenticator = webroot"))
                .isNull();
    }

    private String dnsPlugin(String lines) throws IOException {
        return CertbotFolder.dnsPlugin(
                new ConfFile(Files.writeString(folder.resolve("site.conf"), "[renewalparams]\n" + lines)));
    }

    private static OtherToolFolders trees(int version, Path folder) {
        return new OtherToolFolders(
                version, folder, PRODUCTION, Keys.generate(KeyType.EC_P256).getPrivate());
    }

    private static CertifiedKey pairFor(Path source, String ca) {
        List<ImportPlan.Item> items = new ImportPlan(
                        Source.read(source, new TargetCa(URI.create(ca), Instant.now())), List.of(), List.of())
                .items();
        assertThat(items).hasSize(1);
        return items.get(0).lineage().pair();
    }
}
