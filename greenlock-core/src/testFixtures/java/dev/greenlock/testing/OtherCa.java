package dev.greenlock.testing;

import dev.greenlock.CertifiedKey;
import dev.greenlock.KeyType;
import dev.greenlock.internal.pem.Keys;
import java.math.BigInteger;
import java.security.KeyPair;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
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
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** The CA behind someone else's files: a root and two intermediates, so that a chain can be out of order. */
public final class OtherCa {

    private static final Duration LIFETIME = Duration.ofDays(90);

    private final KeyPair issuerKeys = Keys.generate(KeyType.EC_P256);
    private final String issuerName;
    private final X509Certificate root;
    private final X509Certificate middle;
    private final X509Certificate issuer;

    public OtherCa(String name) {
        KeyPair rootKeys = Keys.generate(KeyType.EC_P256);
        KeyPair middleKeys = Keys.generate(KeyType.EC_P256);
        Instant start = Instant.now().minus(Duration.ofDays(1));
        String top = name + " root";
        issuerName = name + " issuer";
        root = sign(top, rootKeys.getPublic(), top, rootKeys.getPrivate(), start, null);
        middle = sign(name, middleKeys.getPublic(), top, rootKeys.getPrivate(), start, null);
        issuer = sign(issuerName, issuerKeys.getPublic(), name, middleKeys.getPrivate(), start, null);
    }

    public X509Certificate root() {
        return root;
    }

    public CertifiedKey issue(String... names) {
        return issue(KeyType.EC_P256, Duration.ofHours(1), names);
    }

    /** It is valid for 90 days in all. */
    public CertifiedKey issue(KeyType type, Duration age, String... names) {
        KeyPair keys = Keys.generate(type);
        Instant start = Instant.now().minus(age);
        X509Certificate leaf = sign("site", keys.getPublic(), issuerName, issuerKeys.getPrivate(), start, names);
        return CertifiedKey.of(keys.getPrivate(), List.of(leaf, issuer, middle));
    }

    /** The certificates of a pair's chain at the given places, as PEM. */
    public static String pem(CertifiedKey pair, int... places) {
        return CertifiedKey.of(
                        pair.privateKey(),
                        Arrays.stream(places).mapToObj(pair.chain()::get).toList())
                .chainPem();
    }

    private static X509Certificate sign(
            String subject, PublicKey key, String issuer, PrivateKey signer, Instant start, String[] names) {
        try {
            var builder = new JcaX509v3CertificateBuilder(
                    new X500Principal("CN=" + issuer),
                    new BigInteger(64, new SecureRandom()),
                    Date.from(start),
                    Date.from(start.plus(LIFETIME)),
                    new X500Principal("CN=" + subject),
                    key);
            builder.addExtension(Extension.basicConstraints, true, new BasicConstraints(names == null));
            if (names != null && names.length > 0) {
                GeneralName[] all = Arrays.stream(names)
                        .map(name -> new GeneralName(GeneralName.dNSName, name))
                        .toArray(GeneralName[]::new);
                builder.addExtension(Extension.subjectAlternativeName, false, new GeneralNames(all));
            }
            return new JcaX509CertificateConverter()
                    .getCertificate(builder.build(new JcaContentSignerBuilder("SHA256withECDSA").build(signer)));
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }
}
