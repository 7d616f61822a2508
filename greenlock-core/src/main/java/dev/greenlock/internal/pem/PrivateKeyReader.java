package dev.greenlock.internal.pem;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.ASN1Primitive;
import org.bouncycastle.asn1.ASN1Sequence;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.pkcs.RSAPrivateKey;
import org.bouncycastle.asn1.sec.ECPrivateKey;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.jcajce.JcePEMDecryptorProviderBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfo;
import org.bouncycastle.pkcs.PKCSException;
import org.bouncycastle.pkcs.jcajce.JcePKCSPBEInputDecryptorProviderBuilder;
import org.jspecify.annotations.Nullable;

/** Turns each form of private key into PKCS#8, the one that the JDK reads. */
final class PrivateKeyReader {

    private static final Map<String, String> ALGORITHMS = Map.of(
            "1.2.840.113549.1.1.1", "RSA",
            "1.2.840.113549.1.1.10", "RSASSA-PSS",
            "1.2.840.10045.2.1", "EC",
            "1.3.101.112", "Ed25519",
            "1.3.101.113", "Ed448");

    private PrivateKeyReader() {}

    static PrivateKey read(PemBlock block, List<PemBlock> all, @Nullable String password) {
        return read(block.label(), block.toString(), block.content(), block.dekInfo(), all, password);
    }

    /** DER has no label, so its first two elements tell the form. */
    static PrivateKey read(byte[] file, @Nullable String password) {
        List<ASN1Sequence> objects = Der.objects(file, "its DER");
        ASN1Sequence key = objects.get(0);
        if (objects.size() > 1 || key.size() < 2 || Der.isCertificate(key)) {
            throw new PemException("its DER is not a private key");
        }
        String label;
        if (key.getObjectAt(0) instanceof ASN1Sequence) {
            label = "ENCRYPTED PRIVATE KEY";
        } else if (key.getObjectAt(1) instanceof ASN1Sequence) {
            label = "PRIVATE KEY";
        } else {
            label = key.getObjectAt(1) instanceof ASN1Integer ? "RSA PRIVATE KEY" : "EC PRIVATE KEY";
        }
        return read(label, "its DER", Der.encode(key), null, List.of(), password);
    }

    private static PrivateKey read(
            String label,
            String where,
            byte[] content,
            @Nullable String dekInfo,
            List<PemBlock> all,
            @Nullable String password) {
        boolean encrypted = dekInfo != null || label.equals("ENCRYPTED PRIVATE KEY");
        if (encrypted && password == null) {
            throw new PemException("its private key is encrypted, and no private-key-password is set");
        }
        char[] secret = password == null ? new char[0] : password.toCharArray();
        try {
            byte[] der = dekInfo == null ? content : decrypt(content, dekInfo, secret);
            return toJdk(
                    switch (label) {
                        case "PRIVATE KEY" -> PrivateKeyInfo.getInstance(der);
                        case "ENCRYPTED PRIVATE KEY" -> decrypt(der, secret);
                        case "RSA PRIVATE KEY" -> pkcs1(der);
                        case "EC PRIVATE KEY" -> sec1(der, where, all);
                        default -> throw new PemException(where + " is not a TLS key in PKCS#1, SEC1 or PKCS#8 form");
                    });
        } catch (PemException e) {
            throw e;
        } catch (IOException
                | GeneralSecurityException
                | OperatorCreationException
                | PKCSException
                | RuntimeException e) {
            // The cause is left out: a parser's message may quote the key.
            throw new PemException(
                    encrypted
                            ? "its private key cannot be decrypted: private-key-password is wrong, or the key is damaged"
                            : where + " is damaged");
        }
    }

    private static PrivateKeyInfo pkcs1(byte[] der) throws IOException {
        return new PrivateKeyInfo(
                new AlgorithmIdentifier(PKCSObjectIdentifiers.rsaEncryption, DERNull.INSTANCE),
                RSAPrivateKey.getInstance(der));
    }

    private static PrivateKeyInfo sec1(byte[] der, String where, List<PemBlock> all) throws IOException {
        ECPrivateKey key = ECPrivateKey.getInstance(der);
        ASN1Encodable curve = key.getParametersObject();
        for (PemBlock other : all) {
            if (curve == null && other.label().equals("EC PARAMETERS")) {
                curve = ASN1Primitive.fromByteArray(other.content());
            }
        }
        if (curve == null) {
            throw new PemException(where + " names no curve, and there is no EC PARAMETERS block");
        }
        return new PrivateKeyInfo(new AlgorithmIdentifier(X9ObjectIdentifiers.id_ecPublicKey, curve), key);
    }

    private static byte[] decrypt(byte[] content, String dekInfo, char[] password)
            throws IOException, OperatorCreationException {
        int comma = dekInfo.indexOf(',');
        return new JcePEMDecryptorProviderBuilder()
                .setProvider(Ciphers.PROVIDER)
                .build(password)
                .get(dekInfo.substring(0, comma))
                .decrypt(content, HexFormat.of().parseHex(dekInfo.substring(comma + 1)));
    }

    private static PrivateKeyInfo decrypt(byte[] der, char[] password) throws IOException, PKCSException {
        return new PKCS8EncryptedPrivateKeyInfo(der)
                .decryptPrivateKeyInfo(new JcePKCSPBEInputDecryptorProviderBuilder()
                        .setProvider(Ciphers.PROVIDER)
                        .build(password));
    }

    static PrivateKey toJdk(PrivateKeyInfo info) throws IOException, GeneralSecurityException {
        AlgorithmIdentifier id = info.getPrivateKeyAlgorithm();
        String algorithm = ALGORITHMS.get(id.getAlgorithm().getId());
        if (algorithm == null) {
            throw new PemException("its private key is not RSA, EC or EdDSA but " + id.getAlgorithm());
        }
        if (algorithm.equals("EC") && !(id.getParameters() instanceof ASN1ObjectIdentifier)) {
            throw new PemException("its EC key spells out its curve, which TLS cannot use"
                    + " (openssl ec -param_enc named_curve converts it)");
        }
        return KeyFactory.getInstance(algorithm).generatePrivate(new PKCS8EncodedKeySpec(info.getEncoded()));
    }

    /** Slow to build, so built for the first encrypted key. Passed by hand, never registered. */
    static final class Ciphers {
        static final Provider PROVIDER = new BouncyCastleProvider();
    }
}
