package dev.greenlock.internal.files;

import static dev.greenlock.internal.files.PemSiteTest.assertSame;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertifiedKey;
import dev.greenlock.KeyType;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.testing.KeyStores;
import dev.greenlock.testing.OpenSsl;
import dev.greenlock.testing.OtherCa;
import dev.greenlock.testing.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERBMPString;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.DERSet;
import org.bouncycastle.asn1.pkcs.Attribute;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.crypto.engines.DESedeEngine;
import org.bouncycastle.crypto.modes.CBCBlockCipher;
import org.bouncycastle.operator.OutputEncryptor;
import org.bouncycastle.pkcs.PKCS12PfxPduBuilder;
import org.bouncycastle.pkcs.PKCS12SafeBag;
import org.bouncycastle.pkcs.PKCS12SafeBagBuilder;
import org.bouncycastle.pkcs.bc.BcPKCS12MacCalculatorBuilder;
import org.bouncycastle.pkcs.bc.BcPKCS12PBEOutputEncryptorBuilder;
import org.bouncycastle.pkcs.jcajce.JcaPKCS12SafeBagBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeyStorePairTest {

    private static final OtherCa CA = new OtherCa("Example");
    private static final CertifiedKey EC = CA.issue("example.com", "www.example.com");
    private static final CertifiedKey RSA = CA.issue(KeyType.RSA_2048, Duration.ZERO, "example.org");
    private static final String PASSWORD = "sesame";

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                " -legacy",
                " -keypbe PBE-SHA1-3DES -certpbe PBE-SHA1-3DES -macalg sha1",
                " -keypbe NONE -certpbe NONE",
                " -nomac",
                " -noiter -nomaciter -macalg sha512 -name site",
                " -LMK -keyex -CSP Microsoft"
            })
    void pkcs12AsOpensslWritesItGivesThePair(String options) throws IOException {
        for (String password : List.of(" open sesame", "pässwörd€", "")) {
            CertifiedKey pair = password.isEmpty() ? RSA : EC;
            assertSame(read(openssl(pair, options, password), password.isEmpty() ? null : password), pair);
        }
        assertThat(Security.getProvider("BC")).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"JKS", "JCEKS", "PKCS12"})
    void whatKeytoolWritesGivesThePairWhateverItsName(String type) throws IOException {
        Path from = Files.write(folder.resolve("from.p12"), openssl(RSA, "", PASSWORD));
        Path to = folder.resolve("to.jks");
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                "-srckeystore",
                from.toString(),
                "-destkeystore",
                to.toString()));
        command.addAll(
                1,
                List.of(("-importkeystore -noprompt -srcstorepass sesame -deststorepass sesame -deststoretype " + type)
                        .split(" ")));
        try (ServerProcess keytool = ServerProcess.start(folder.resolve("keytool.log"), Map.of(), command)) {
            assertThat(keytool.process().onExit().join().exitValue())
                    .as(keytool::output)
                    .isZero();
        }
        assertSame(read(Files.readAllBytes(to), PASSWORD), RSA);
    }

    /** The key first, with a GUID for a name and a usage; then the root first. No password is not the empty one. */
    @ParameterizedTest
    @ValueSource(strings = {PASSWORD, "pässwörd€", ""})
    void pfxInTheLayoutOfWindowsGivesThePair(String password) throws Exception {
        for (CertifiedKey pair : List.of(RSA, EC)) {
            PrivateKeyInfo plain = PrivateKeyInfo.getInstance(pair.privateKey().getEncoded());
            PrivateKeyInfo key = new PrivateKeyInfo(
                    plain.getPrivateKeyAlgorithm(),
                    plain.parsePrivateKey(),
                    new DERSet(new Attribute(Extension.keyUsage, new DERSet(new KeyUsage(KeyUsage.dataEncipherment)))));
            DEROctetString id = new DEROctetString(new byte[] {1, 0, 0, 0});
            PKCS12SafeBag keyBag = new PKCS12SafeBagBuilder(key, tripleDes(password))
                    .addBagAttribute(PKCS12SafeBag.localKeyIdAttribute, id)
                    .addBagAttribute(
                            PKCS12SafeBag.friendlyNameAttribute,
                            new DERBMPString("{5F3A0C52-1B7E-4D09-9C61-0E2B7A44D810}"))
                    .addBagAttribute(
                            new ASN1ObjectIdentifier("1.3.6.1.4.1.311.17.1"),
                            new DERBMPString("Microsoft Software Key Storage Provider"))
                    .build();
            PKCS12SafeBag[] certificates = {
                new JcaPKCS12SafeBagBuilder(pair.chain().get(2)).build(),
                new JcaPKCS12SafeBagBuilder(pair.chain().get(1)).build(),
                new JcaPKCS12SafeBagBuilder(pair.chain().get(0))
                        .addBagAttribute(PKCS12SafeBag.localKeyIdAttribute, id)
                        .build()
            };
            byte[] pfx = new PKCS12PfxPduBuilder()
                    .addData(keyBag)
                    .addEncryptedData(tripleDes(password), certificates)
                    .build(new BcPKCS12MacCalculatorBuilder(), password.toCharArray())
                    .getEncoded();
            assertSame(read(pfx, password), pair);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"JKS", "PKCS12"})
    void oneOfSeveralKeysIsChosenByItsAliasAndMayHaveItsOwnPassword(String type) throws IOException {
        byte[] both = KeyStores.write(type, PASSWORD, "its own", Map.of("old", RSA, "tomcat", EC));

        assertSame(read(both, PASSWORD, "its own", "Tomcat"), EC);
        assertSame(read(both, PASSWORD, "its own", "old"), RSA);
        assertThatThrownBy(() -> read(both, PASSWORD, "its own", null))
                .hasMessageContainingAll("2 private keys", "Set key-alias", "'old'", "'tomcat'");
        assertThatThrownBy(() -> read(both, PASSWORD, "its own", "new"))
                .hasMessageContainingAll("no private key in it has that key-alias", "'tomcat'");
        assertThatThrownBy(() -> read(both, PASSWORD, null, "old")).hasMessageContaining("private-key-password");
    }

    @Test
    void base64InThePropertyOrInTheFileGivesThePair() throws IOException {
        byte[] pfx = openssl(EC, "", PASSWORD);
        String text = Base64.getMimeEncoder().encodeToString(pfx);
        assertSame(
                PemSite.fromKeyStore("site", "base64:" + text, PASSWORD, null, null)
                        .current(),
                EC);
        assertSame(read((text + "\r\n").getBytes(UTF_16), PASSWORD), EC);
    }

    @Test
    void fileThatWillNotDoIsNamedWithTheCause() throws Exception {
        for (byte[] store : List.of(openssl(EC, "", PASSWORD), KeyStores.write("JKS", PASSWORD, EC))) {
            assertRefused(store, null, "no key-store-password is set");
            assertRefused(store, "wrong", "key-store-password is wrong");
            assertRefused(Arrays.copyOf(store, store.length / 2), PASSWORD, "cut short");
            Path file = Files.write(folder.resolve("site.pfx"), store);
            assertThatThrownBy(() -> new PemSite("site", file.toString(), null, null))
                    .hasMessageContainingAll("site.certificate", "only a site's key-store takes");
        }
        assertRefused(openssl(EC, " -nokeys", PASSWORD), PASSWORD, "it holds no private key");
        assertRefused(openssl(EC, " -nocerts", PASSWORD), PASSWORD, "belongs to no certificate");
        assertRefused(EC.chainPem().getBytes(UTF_8), PASSWORD, "it is PEM, so name it as certificate");
        assertRefused(EC.chain().get(0).getEncoded(), PASSWORD, "it is DER but no key store");
        assertRefused("<html>404</html>".getBytes(UTF_8), PASSWORD, "neither PKCS#12 nor JKS");
        assertRefused(new byte[0], PASSWORD, "it is empty");
    }

    @Test
    void storeThatIsCutOffOrHasAWrongByteIsRefusedOrGivesTheSamePair() throws IOException {
        for (byte[] whole :
                List.of(openssl(EC, " -noiter -nomaciter", PASSWORD), KeyStores.write("JKS", PASSWORD, EC))) {
            for (int at = 0; at < whole.length; at += at < 64 ? 1 : 13) {
                assertRefused(Arrays.copyOf(whole, at), PASSWORD, "cannot be used");
                byte[] changed = whole.clone();
                changed[at] ^= 0x41;
                try {
                    assertSame(read(changed, PASSWORD), EC);
                } catch (SettingException e) {
                    assertThat(e).hasMessageContaining("site.key-store");
                }
            }
        }
    }

    private static OutputEncryptor tripleDes(String password) {
        return new BcPKCS12PBEOutputEncryptorBuilder(
                        PKCSObjectIdentifiers.pbeWithSHAAnd3_KeyTripleDES_CBC,
                        CBCBlockCipher.newInstance(new DESedeEngine()))
                .build(password.toCharArray());
    }

    private byte[] openssl(CertifiedKey pair, String options, String password) throws IOException {
        Path file = Files.writeString(folder.resolve("password"), password + "\n");
        return OpenSsl.binary(
                folder,
                pair.privateKeyPem() + pair.chainPem(),
                "pkcs12 -export -in {} -passout file:" + file + options);
    }

    private CertifiedKey read(byte[] store, String password) throws IOException {
        return read(store, password, null, null);
    }

    private CertifiedKey read(byte[] store, String password, String keyPassword, String alias) throws IOException {
        Path file = Files.write(folder.resolve("site.pfx"), store);
        return PemSite.fromKeyStore("site", file.toString(), password, keyPassword, alias)
                .current();
    }

    private void assertRefused(byte[] store, String password, String cause) {
        assertThatThrownBy(() -> read(store, password))
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll("site.key-store: '" + folder.resolve("site.pfx"), cause);
    }
}
