package dev.greenlock.internal.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertifiedKey;
import dev.greenlock.KeyType;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.testing.OpenSsl;
import dev.greenlock.testing.OtherCa;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class PemSiteTest {

    private static final OtherCa CA = new OtherCa("Example");
    private static final CertifiedKey EC = CA.issue("example.com", "www.example.com");
    private static final CertifiedKey RSA = CA.issue(KeyType.RSA_2048, Duration.ZERO, "example.com");
    private static final String PASSWORD = " open sesame";

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({
        "rsa, rsa -traditional, RSA PRIVATE KEY",
        "rsa, rsa -text, modulus",
        "rsa, rsa -traditional -aes256, DEK-Info: AES-256-CBC",
        "rsa, rsa -traditional -des3, DEK-Info: DES-EDE3-CBC",
        "rsa, pkcs8 -topk8, ENCRYPTED PRIVATE KEY",
        "ec, ec, EC PRIVATE KEY",
        "ec, ec -no_public, EC PRIVATE KEY",
        "ec, ec -aes128, DEK-Info: AES-128-CBC",
        "ec, pkcs8 -topk8 -nocrypt, BEGIN PRIVATE KEY",
        "ec, pkcs8 -topk8 -v2 aes-256-cbc, ENCRYPTED PRIVATE KEY",
        "ec, pkcs8 -topk8 -v2 des3 -v2prf hmacWithSHA1, ENCRYPTED PRIVATE KEY",
        "ec, pkcs8 -topk8 -v1 PBE-SHA1-3DES, ENCRYPTED PRIVATE KEY",
        "ec, pkcs8 -topk8 -scrypt, ENCRYPTED PRIVATE KEY"
    })
    void keyAsOpensslWritesItGivesTheSamePair(String type, String command, String sign) throws IOException {
        CertifiedKey pair = type.equals("ec") ? EC : RSA;
        for (String password : List.of(PASSWORD, "pässwörd€")) {
            String key = convert(pair, command, password);
            assertThat(key).contains(sign);
            assertSame(read(bytes(pair.chainPem()), bytes(key), password), pair);
        }
        assertThat(Security.getProvider("BC")).isNull();
    }

    @Test
    void ecParametersBeforeTheKeyMakeNoDifference() throws IOException {
        String key = OpenSsl.convert(folder, "", "ecparam -name prime256v1") + convert(EC, "ec", "");
        assertThat(key).contains("BEGIN EC PARAMETERS");
        assertSame(read(bytes(EC.chainPem()), bytes(key), null), EC);
    }

    @ParameterizedTest
    @CsvSource({
        "rsa, rsa -traditional",
        "rsa, pkcs8 -topk8 -nocrypt",
        "ec, ec",
        "ec, ec -no_public",
        "ec, pkcs8 -topk8 -nocrypt",
        "ec, pkcs8 -topk8 -passout pass:sesame"
    })
    void derKeyGivesTheSamePair(String type, String command) throws IOException {
        CertifiedKey pair = type.equals("ec") ? EC : RSA;
        byte[] key = OpenSsl.binary(folder, pair.privateKeyPem(), command + " -in {} -outform DER");
        assertSame(read(bytes(pair.chainPem()), key, "sesame"), pair);
    }

    @Test
    void derCertificatesAloneJoinedOrInPkcs7GiveTheSamePair() throws Exception {
        byte[] key = bytes(EC.privateKeyPem());
        byte[] leaf = OpenSsl.binary(folder, EC.chainPem(), "x509 -in {} -outform DER");
        assertThat(read(leaf, key, null).chain()).containsExactly(EC.chain().get(0));
        assertThatThrownBy(() -> read(leaf, leaf, null)).hasMessageContaining("its DER is not a private key");

        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        for (int place : new int[] {2, 0, 1}) {
            joined.write(EC.chain().get(place).getEncoded());
            joined.write(bytes("\r\n"));
        }
        assertSame(read(joined.toByteArray(), key, null), EC);
        assertBadChain(Arrays.copyOf(joined.toByteArray(), joined.size() - 40), "cut short");

        for (String form : List.of("DER", "PEM")) {
            byte[] bundle = OpenSsl.binary(folder, EC.chainPem(), "crl2pkcs7 -nocrl -certfile {} -outform " + form);
            assertSame(read(bundle, key, null), EC);
        }
    }

    @Test
    void textAsEditorsAndToolsLeaveItGivesTheSamePair() throws IOException {
        List<Function<String, byte[]>> forms = List.of(
                text -> bytes(text.replace("\n", "\r\n")),
                text -> bytes("\uFEFF" + text),
                text -> text.replace("\n", "\r\n").getBytes(UTF_16),
                text -> text.getBytes(UTF_16LE),
                text -> ("Bag Attributes\n  name: Zoë\n" + text.replace("-\n-", "-\nsubject=CN = x\n\n-") + "done")
                        .getBytes(ISO_8859_1),
                text -> bytes(text.indent(4)),
                text -> bytes(text.replace("\n", " \n\n")),
                text -> bytes(text.replace("-\n-", "--").strip()),
                text -> bytes(text.replace("\n", " ")),
                text -> bytes(text.replace("\n", "\\n")));
        String key = convert(RSA, "rsa -traditional -aes256", PASSWORD);
        for (Function<String, byte[]> form : forms) {
            assertSame(read(form.apply(RSA.chainPem()), form.apply(key), PASSWORD), RSA);
        }
    }

    @Test
    void oneFileWithTheChainInAnyOrderAndStrangersGivesTheSamePair() throws IOException {
        String stranger = OtherCa.pem(new OtherCa("Example").issue("other.example"), 0, 1, 2);
        for (int[] order : new int[][] {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0, 0, 1}}) {
            String chain = OtherCa.pem(EC, order);
            for (String text : List.of(chain + EC.privateKeyPem(), EC.privateKeyPem() + stranger + chain)) {
                Path file = Files.writeString(folder.resolve("both.pem"), text);
                assertSame(new PemSite("site", file.toString(), null, null).current(), EC);
            }
        }
    }

    @Test
    void everyWayToNameAFileFindsIt() throws IOException {
        String both = EC.chainPem() + EC.privateKeyPem();
        Path file = Files.writeString(folder.resolve("my site.pem"), both);
        String fromHome = "~/" + Path.of(System.getProperty("user.home")).relativize(file);
        for (String location :
                List.of(" " + file + " ", "file:" + file, file.toUri().toString(), both)) {
            assertSame(new PemSite("site", location, " ", null).current(), EC);
        }
        assertThat(FileLocation.path("site", fromHome).normalize()).isEqualTo(file);
        assertThat(FileLocation.of("site", "classpath:/org/junit/jupiter/api/Test.class")
                        .read(Pem.MAX_BYTES))
                .startsWith(0xCA, 0xFE);
    }

    @Test
    void fileThatWillNotDoIsNamedWithItsPropertyAndTheCause() throws Exception {
        String chain = EC.chainPem();
        String key = EC.privateKeyPem();
        String encrypted = convert(EC, "pkcs8 -topk8", PASSWORD);
        assertBadChain(bytes(""), "it is empty");
        assertBadChain(bytes("<html>404</html>"), "there is no -----BEGIN line");
        assertBadChain(new byte[] {'P', 'K', 3, 4, 20, 0}, "it is binary");
        assertBadChain(EC.privateKey().getEncoded(), "its DER holds no certificate");
        assertBadChain(bytes(key), "no certificate, only PRIVATE KEY");
        assertBadChain(bytes(chain.substring(0, chain.length() - 40)), "cut short");
        assertBadChain(bytes(chain.replaceFirst("\nMII", "\n*II")), "block at line 1 is not valid Base64");
        assertBadChain(bytes(chain.replaceFirst("\nMII", "\nAAA")), "block at line 1 is damaged");
        assertBadChain(bytes(OtherCa.pem(EC, 0, 2)), "none of its other certificates issued");
        assertBadChain(new byte[Pem.MAX_BYTES + 1], "larger than 4 MB");
        assertBadKey(chain, null, "no private key, only CERTIFICATE");
        assertBadKey(RSA.privateKeyPem(), null, "belongs to no certificate in");
        assertBadKey(key + RSA.privateKeyPem(), null, "2 private keys");
        assertBadKey(encrypted, null, "no private-key-password is set");
        assertBadKey(encrypted, "wrong", "private-key-password is wrong");
        assertBadKey(convert(EC, "ec -aes128", PASSWORD), "wrong", "private-key-password is wrong");
        assertBadKey(convert(EC, "ec -param_enc explicit", ""), null, "spells out its curve");
        assertBadKey(key.replace("PRIVATE", "OPENSSH PRIVATE"), null, "not a TLS key");

        CertifiedKey nameless = CA.issue();
        assertThatThrownBy(() -> read(bytes(nameless.chainPem()), bytes(nameless.privateKeyPem()), null))
                .hasMessageContainingAll("chain.pem", "subject alternative names");
    }

    @Test
    void locationThatIsNoFileIsExplainedWithoutShowingAKey() throws IOException {
        Path link = Files.createSymbolicLink(folder.resolve("link.pem"), folder.resolve("gone"));
        String base64 = Base64.getEncoder().encodeToString(RSA.privateKey().getEncoded());
        assertBadLocation(folder.resolve("gone").toString(), "gone' cannot be used: it does not exist");
        assertBadLocation(link.toString(), "a link to something that does not exist");
        assertBadLocation(folder.toString(), "it is a folder");
        assertBadLocation("classpath:gone.pem", "not on the class path");
        assertBadLocation("https://127.0.0.1/site.pem", "https: location");
        for (String key :
                List.of(base64, "'base64:" + base64 + "'", folder + "/" + base64, "file:" + base64 + ".pem")) {
            assertBadLocation(key, "site.certificate names no file that can be read");
        }
        assertBadLocation("base64:" + base64, "its base64: value cannot be used: its DER holds no certificate");
        assertBadLocation("base64:*" + base64, "the rest is not valid Base64");
        assertBadLocation(RSA.privateKeyPem(), "site.certificate: PEM text cannot be used");
    }

    @Test
    void chainCutOffAtAnyByteIsNotServed() throws IOException {
        List<Integer> served = new ArrayList<>();
        FileWatch watch = watchChainLengths(served);
        String whole = EC.chainPem();
        for (int length = 0; length <= whole.length(); length++) {
            writeChain(whole.substring(0, length), watch, 2);
        }
        assertThat(served).containsExactly(3);
    }

    @Test
    void shorterChainThatStaysIsServedButALoneCertificateIsNot() throws IOException {
        List<Integer> served = new ArrayList<>();
        FileWatch watch = watchChainLengths(served);
        writeChain(OtherCa.pem(EC, 0), watch, 100);
        assertThat(served).isEmpty();
        writeChain(OtherCa.pem(EC, 0, 1), watch, 45);
        assertThat(served).containsExactly(2);
    }

    /** Starts on one pair, and then puts the other's key in place. */
    private FileWatch watchChainLengths(List<Integer> served) throws IOException {
        Path chain = Files.writeString(folder.resolve("chain.pem"), RSA.chainPem());
        Path key = Files.writeString(folder.resolve("key.pem"), RSA.privateKeyPem());
        PemSite site = new PemSite("site", chain.toString(), key.toString(), null);
        Files.writeString(key, EC.privateKeyPem());
        return site.watch(pair -> served.add(pair.chain().size()), () -> {}, (subject, problem) -> {});
    }

    private void writeChain(String text, FileWatch watch, int polls) throws IOException {
        Files.writeString(folder.resolve("chain.pem"), text);
        for (int i = 0; i < polls; i++) {
            watch.poll();
        }
    }

    @Test
    void rsaKeyWithOneWrongByteDoesNotMatch() {
        byte[] der = RSA.privateKey().getEncoded();
        der[der.length - 5] ^= 1;
        String key =
                "-----BEGIN PRIVATE KEY-----" + Base64.getEncoder().encodeToString(der) + "-----END PRIVATE KEY-----";
        assertThat(Keys.matches(Pem.privateKey(key), RSA.chain().get(0))).isFalse();
    }

    @ParameterizedTest
    @EnumSource(names = {"EC_P256", "EC_P384", "RSA_2048"})
    void ourOwnKeysSurvivePemAndChainsShareTheirIssuers(KeyType type) {
        CertifiedKey pair = CA.issue(type, Duration.ZERO, "example.com");
        var keys = Keys.pairOf(Pem.privateKey(Pem.encode(pair.privateKey())));
        assertThat(keys.getPublic()).isEqualTo(pair.chain().get(0).getPublicKey());
        assertThat(Keys.typeOf(keys.getPublic())).isEqualTo(type);
        assertThat(Keys.matches(keys.getPrivate(), EC.chain().get(0))).isFalse();
        assertThat(Pem.certificates(pair.chainPem()).get(1))
                .isSameAs(Pem.certificates(EC.chainPem()).get(1));
    }

    private String convert(CertifiedKey pair, String command, String password) throws IOException {
        Path file = Files.writeString(folder.resolve("password"), password + "\n");
        return OpenSsl.convert(folder, pair.privateKeyPem(), command + " -in {} -passout file:" + file);
    }

    private CertifiedKey read(byte[] chain, byte[] key, String password) throws IOException {
        Path chainFile = Files.write(folder.resolve("chain.pem"), chain);
        Path keyFile = Files.write(folder.resolve("key.pem"), key);
        return new PemSite("site", chainFile.toString(), keyFile.toString(), password).current();
    }

    private void assertBadChain(byte[] chain, String cause) {
        assertThatThrownBy(() -> read(chain, bytes(EC.privateKeyPem()), null))
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll("site.certificate: '" + folder.resolve("chain.pem"), cause);
    }

    private void assertBadKey(String key, String password, String cause) {
        assertThatThrownBy(() -> read(bytes(EC.chainPem()), bytes(key), password))
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll("site.private-key: '" + folder.resolve("key.pem"), cause);
    }

    private static void assertBadLocation(String location, String cause) {
        assertThatThrownBy(() -> new PemSite("site", location, null, null))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining(cause)
                .hasMessageNotContaining("MII");
    }

    static void assertSame(CertifiedKey read, CertifiedKey clean) {
        assertThat(read.chain()).isEqualTo(clean.chain());
        assertThat(Keys.pairOf(read.privateKey()).getPublic())
                .isEqualTo(clean.chain().get(0).getPublicKey());
        assertThat(read.privateKey().getClass().getName()).startsWith("sun.");
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
