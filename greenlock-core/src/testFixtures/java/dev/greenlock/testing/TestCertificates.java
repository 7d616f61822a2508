package dev.greenlock.testing;

import dev.greenlock.CertifiedKey;
import dev.greenlock.KeyType;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.pem.Keys;
import java.io.IOException;
import java.math.BigInteger;
import java.security.KeyPair;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A CA for tests, with a root and an intermediate of its own. Its certificates suit servers and clients. */
public final class TestCertificates {

    private static final SecureRandom RANDOM = new SecureRandom();

    private final KeyPair rootKeys = Keys.generate(KeyType.EC_P256);
    private final KeyPair issuerKeys = Keys.generate(KeyType.EC_P256);
    private final X509Certificate root;
    private final X509Certificate issuer;

    public TestCertificates() {
        String id = Integer.toHexString(RANDOM.nextInt());
        X500Principal rootName = new X500Principal("CN=Test root " + id);
        Instant from = Instant.now().minus(Duration.ofDays(3650));
        Instant to = Instant.now().plus(Duration.ofDays(3650));
        root = sign(rootName, rootKeys.getPrivate(), rootName, rootKeys.getPublic(), from, to);
        X500Principal issuerName = new X500Principal("CN=Test issuer " + id);
        issuer = sign(rootName, rootKeys.getPrivate(), issuerName, issuerKeys.getPublic(), from, to);
    }

    public X509Certificate root() {
        return root;
    }

    public String rootPem() {
        return CertifiedKey.of(rootKeys.getPrivate(), List.of(root)).chainPem();
    }

    /** A P-256 pair for clean names, wildcards or addresses, valid from an hour ago for 90 days. */
    public CertifiedKey issue(String... names) {
        return issue(KeyType.EC_P256, names);
    }

    public CertifiedKey issue(KeyType type, String... names) {
        Instant from = Instant.now().minus(Duration.ofHours(1));
        return issue(type, from, from.plus(Duration.ofDays(90)), names);
    }

    public CertifiedKey issue(KeyType type, Instant notBefore, Instant notAfter, String... names) {
        KeyPair keys = Keys.generate(type);
        X509Certificate leaf = sign(
                issuer.getSubjectX500Principal(),
                issuerKeys.getPrivate(),
                new X500Principal("O=Test"),
                keys.getPublic(),
                notBefore,
                notAfter,
                names);
        return CertifiedKey.of(keys.getPrivate(), List.of(leaf, issuer));
    }

    /** Without names, a CA's certificate. */
    private static X509Certificate sign(
            X500Principal issuer,
            PrivateKey signer,
            X500Principal subject,
            PublicKey key,
            Instant from,
            Instant to,
            String... names) {
        X509v3CertificateBuilder builder = new JcaX509v3CertificateBuilder(
                issuer, new BigInteger(100, RANDOM), Date.from(from), Date.from(to), subject, key);
        GeneralName[] alternatives = Arrays.stream(names)
                .map(name ->
                        new GeneralName(Names.isIpAddress(name) ? GeneralName.iPAddress : GeneralName.dNSName, name))
                .toArray(GeneralName[]::new);
        try {
            builder.addExtension(Extension.basicConstraints, true, new BasicConstraints(names.length == 0));
            if (names.length > 0) {
                builder.addExtension(Extension.subjectAlternativeName, false, new GeneralNames(alternatives));
            }
            return new JcaX509CertificateConverter()
                    .getCertificate(builder.build(new JcaContentSignerBuilder("SHA256withECDSA").build(signer)));
        } catch (IOException | CertificateException | OperatorCreationException e) {
            throw new IllegalStateException(e);
        }
    }
}
