package dev.greenlock.internal.pem;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.ByteArrayInputStream;
import java.nio.ByteBuffer;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads PEM and DER, and writes PEM. Whatever cannot be read is a {@link PemException} that shows nothing of the content. */
public final class Pem {

    /** Several times the size of a system's whole list of roots. */
    public static final int MAX_BYTES = 4 << 20;

    private static final Set<String> CERTIFICATE_LABELS =
            Set.of("CERTIFICATE", "X509 CERTIFICATE", "TRUSTED CERTIFICATE");

    /** A few issuers sign everything, so all chains share one object for each. */
    private static final Cache<ByteBuffer, X509Certificate> ISSUERS =
            Caffeine.newBuilder().maximumSize(256).executor(Runnable::run).build();

    private Pem() {}

    /** The one private key in the text, which must not be encrypted. */
    public static PrivateKey privateKey(String pem) {
        return privateKey(pem, null);
    }

    /** The one private key in the text: PKCS#1, SEC1 or PKCS#8. The password is used only if the key needs it. */
    public static PrivateKey privateKey(String pem, @Nullable String password) {
        List<PemBlock> blocks = PemBlock.all(pem);
        List<PrivateKey> keys = blocks.stream()
                .filter(block -> block.label().endsWith("PRIVATE KEY"))
                .map(block -> Objects.requireNonNullElseGet(
                        PlainKeyReader.read(block), () -> PrivateKeyReader.read(block, blocks, password)))
                .distinct()
                .toList();
        if (keys.isEmpty()) {
            throw missing("private key", pem, blocks);
        }
        if (keys.size() > 1) {
            throw new PemException("it holds " + keys.size() + " private keys, where one is needed");
        }
        return keys.get(0);
    }

    /** The one private key of a file that a user wrote: DER, or PEM in any encoding that {@link TextDecoder} takes. */
    public static PrivateKey privateKey(byte[] file, @Nullable String password) {
        refuseKeyStore(file);
        return BinaryFormats.isDer(file)
                ? PrivateKeyReader.read(file, password)
                : privateKey(TextDecoder.decode(file), password);
    }

    /** The certificates of such a file. Never empty. */
    public static List<X509Certificate> certificates(byte[] file) {
        refuseKeyStore(file);
        return BinaryFormats.isDer(file) ? Der.certificates(file, "its DER") : certificates(TextDecoder.decode(file));
    }

    private static void refuseKeyStore(byte[] file) {
        if (BinaryFormats.isKeyStore(file)) {
            throw new PemException("it is a PKCS#12 or Java key store, which only a site's key-store takes");
        }
    }

    /** The certificates in the text, in its order. Never empty. */
    public static List<X509Certificate> certificates(String pem) {
        List<PemBlock> blocks = PemBlock.all(pem);
        List<X509Certificate> certificates = new ArrayList<>();
        for (PemBlock block : blocks) {
            if (CERTIFICATE_LABELS.contains(block.label())) {
                byte[] der = block.content();
                certificates.add(
                        certificates.isEmpty()
                                ? parse(der, block)
                                : ISSUERS.get(ByteBuffer.wrap(der), unused -> parse(der, block)));
            } else if (block.label().equals("PKCS7")) {
                certificates.addAll(Der.certificates(block.content(), block.toString()));
            }
        }
        if (certificates.isEmpty()) {
            throw missing("certificate", pem, blocks);
        }
        return List.copyOf(certificates);
    }

    /** The key as unencrypted PKCS#8. */
    public static String encode(PrivateKey key) {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(key.getEncoded());
        return "-----BEGIN PRIVATE KEY-----\n" + body + "\n-----END PRIVATE KEY-----\n";
    }

    private static X509Certificate parse(byte[] der, PemBlock block) {
        try {
            return (X509Certificate)
                    CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(der));
        } catch (CertificateException | RuntimeException e) {
            throw new PemException(block + " is damaged", e);
        }
    }

    private static PemException missing(String what, String text, List<PemBlock> blocks) {
        if (text.isBlank()) {
            return new PemException("it is empty");
        }
        if (!blocks.isEmpty()) {
            List<String> labels =
                    blocks.stream().map(PemBlock::label).distinct().limit(5).toList();
            return new PemException("it holds no " + what + ", only " + String.join(" and ", labels));
        }
        boolean binary = text.chars().limit(200).anyMatch(c -> c < '\t');
        return new PemException(
                binary
                        ? "it is binary, but neither DER nor PEM"
                        : "it holds no " + what + ": there is no -----BEGIN line");
    }
}
