package dev.greenlock.benchmarks;

import dev.greenlock.CertifiedKey;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.ECPrivateKeySpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.AccessDescription;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.AuthorityInformationAccess;
import org.bouncycastle.asn1.x509.AuthorityKeyIdentifier;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.CRLDistPoint;
import org.bouncycastle.asn1.x509.CertificatePolicies;
import org.bouncycastle.asn1.x509.DistributionPoint;
import org.bouncycastle.asn1.x509.DistributionPointName;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x509.PolicyInformation;
import org.bouncycastle.asn1.x509.SubjectKeyIdentifier;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.operator.ContentSigner;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/**
 * Makes P-256 pairs much faster than a CA could. They have the extensions of Let's Encrypt's and about their size,
 * since heap and disk depend on both. Thread-safe.
 */
public final class Mint {

    private static final Provider FAST = new BouncyCastleProvider();
    private static final X500Name ISSUER = new X500Name("C=US,O=Benchmark CA,CN=E1");
    private static final ASN1ObjectIdentifier TIMESTAMPS = new ASN1ObjectIdentifier("1.3.6.1.4.1.11129.2.4.2");
    private static final ASN1ObjectIdentifier DOMAIN_VALIDATED = new ASN1ObjectIdentifier("2.23.140.1.2.1");

    private final KeyPair issuerKeys = keys();
    private final X509Certificate issuer = sign("ca.bench.test", issuerKeys, Instant.now(), Duration.ofDays(1000));

    private final CertifiedKey model = issue("model.bench.test", Instant.now(), Duration.ofDays(1));

    /** Cheaper still, for a million: all have one key pair, and another certificate's signature. */
    CertifiedKey imitate(String name, Instant from, Duration lifetime) {
        X509Certificate first = model.chain().get(0);
        ContentSigner copier = new ContentSigner() {
            @Override
            public AlgorithmIdentifier getAlgorithmIdentifier() {
                return new AlgorithmIdentifier(X9ObjectIdentifiers.ecdsa_with_SHA256);
            }

            @Override
            public OutputStream getOutputStream() {
                return OutputStream.nullOutputStream();
            }

            @Override
            public byte[] getSignature() {
                return first.getSignature();
            }
        };
        return CertifiedKey.of(
                model.privateKey(),
                List.of(certify(name, first.getPublicKey(), from, lifetime, copier), issuer, issuer));
    }

    public CertifiedKey issue(String name, Instant from, Duration lifetime) {
        KeyPair keys = keys();
        try {
            // By way of the JDK's encoding, which is the one that the product stores.
            PrivateKey key = KeyFactory.getInstance("EC")
                    .generatePrivate(new ECPrivateKeySpec(
                            ((ECPrivateKey) keys.getPrivate()).getS(),
                            ((ECPublicKey) issuer.getPublicKey()).getParams()));
            return CertifiedKey.of(key, List.of(sign(name, keys, from, lifetime), issuer, issuer));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private static KeyPair keys() {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC", FAST);
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            return generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private X509Certificate sign(String name, KeyPair keys, Instant from, Duration lifetime) {
        try {
            ContentSigner signer = new JcaContentSignerBuilder("SHA256withECDSA")
                    .setProvider(FAST)
                    .build(issuerKeys.getPrivate());
            return certify(name, keys.getPublic(), from, lifetime, signer);
        } catch (OperatorCreationException e) {
            throw new IllegalStateException(e);
        }
    }

    private static X509Certificate certify(
            String name, PublicKey key, Instant from, Duration lifetime, ContentSigner signer) {
        try {
            X509v3CertificateBuilder builder = new JcaX509v3CertificateBuilder(
                            ISSUER,
                            new BigInteger(1, random(18)),
                            Date.from(from),
                            Date.from(from.plus(lifetime)),
                            new X500Name("CN=" + name),
                            key)
                    .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
                    .addExtension(
                            Extension.extendedKeyUsage, false, new ExtendedKeyUsage(KeyPurposeId.id_kp_serverAuth))
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                    .addExtension(Extension.subjectKeyIdentifier, false, new SubjectKeyIdentifier(random(20)))
                    .addExtension(Extension.authorityKeyIdentifier, false, new AuthorityKeyIdentifier(random(20)))
                    .addExtension(
                            Extension.authorityInfoAccess,
                            false,
                            new AuthorityInformationAccess(AccessDescription.id_ad_caIssuers, url("e1.i.bench.test/")))
                    .addExtension(
                            Extension.subjectAlternativeName,
                            false,
                            new GeneralNames(new GeneralName(GeneralName.dNSName, name)))
                    .addExtension(
                            Extension.certificatePolicies,
                            false,
                            new CertificatePolicies(new PolicyInformation(DOMAIN_VALIDATED)))
                    .addExtension(Extension.cRLDistributionPoints, false, revocationList())
                    // Two signed timestamps, and the 32 bytes by which a P-384 issuer's signature is longer.
                    .addExtension(TIMESTAMPS, false, new DEROctetString(random(242 + 32)));
            return new JcaX509CertificateConverter().getCertificate(builder.build(signer));
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalStateException(e);
        }
    }

    private static CRLDistPoint revocationList() {
        DistributionPointName place = new DistributionPointName(new GeneralNames(url("e1.c.bench.test/1.crl")));
        return new CRLDistPoint(new DistributionPoint[] {new DistributionPoint(place, null, null)});
    }

    private static GeneralName url(String rest) {
        return new GeneralName(GeneralName.uniformResourceIdentifier, "http://" + rest);
    }

    private static byte[] random(int count) {
        byte[] bytes = new byte[count];
        ThreadLocalRandom.current().nextBytes(bytes);
        return bytes;
    }
}
