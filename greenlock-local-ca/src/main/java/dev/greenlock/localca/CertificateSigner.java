package dev.greenlock.localca;

import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.Date;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.bouncycastle.asn1.ASN1OctetString;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x509.SubjectKeyIdentifier;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** The root and the intermediate. The root's key signs those two and is then dropped. */
final class CertificateSigner {

    private static final String FILE = "issuer.json";

    private final X509Certificate root;
    private final X509Certificate intermediate;
    private final PrivateKey key;

    private CertificateSigner(X509Certificate root, X509Certificate intermediate, PrivateKey key) {
        this.root = root;
        this.intermediate = intermediate;
        this.key = key;
    }

    static CertificateSigner open(StateFolder state, Clock clock) throws IOException {
        CertificateSigner issuer = state.read(FILE, CertificateSigner::parse);
        if (issuer == null) {
            issuer = generate(clock);
            if (state.create(FILE, issuer.json())) {
                // A new root gets a new directory URL, so that clients drop what the old one signed.
                state.delete(HttpsListener.PORT_FILE);
            } else {
                issuer = state.read(FILE, CertificateSigner::parse);
            }
        }
        if (issuer == null) {
            throw new IOException(FILE + " can be neither read nor replaced");
        }
        return issuer;
    }

    static KeyPair newKeys() {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            return generator.generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    X509Certificate root() {
        return root;
    }

    String chain(X509Certificate leaf) {
        return Encoding.pem(leaf) + Encoding.pem(intermediate);
    }

    /** The intermediate's key identifier, the first half of an ARI certificate ID. */
    byte[] keyIdentifier() {
        byte[] extension = intermediate.getExtensionValue(Extension.subjectKeyIdentifier.getId());
        return SubjectKeyIdentifier.getInstance(
                        ASN1OctetString.getInstance(extension).getOctets())
                .getKeyIdentifier();
    }

    /** Dated by the system's clock, as that is what TLS clients check it against. */
    SSLContext serverContext() {
        KeyPair keys = newKeys();
        List<Identifier> names = List.of(Identifier.dns("localhost"), new Identifier(true, "127.0.0.1"));
        Instant start = Instant.now().minus(Duration.ofDays(1));
        return Tls.serving(
                keys.getPrivate(), issue(keys.getPublic(), names, true, start, Duration.ofDays(800)), intermediate);
    }

    X509Certificate issue(
            PublicKey subjectKey, List<Identifier> names, boolean commonName, Instant start, Duration lifetime) {
        X500NameBuilder subject = new X500NameBuilder();
        names.stream()
                .filter(name -> commonName && !name.ip() && name.value().length() <= 64)
                .findFirst()
                .ifPresent(name -> subject.addRDN(BCStyle.CN, name.value()));
        X500Name name = subject.build();
        X500Name issuer =
                X500Name.getInstance(intermediate.getSubjectX500Principal().getEncoded());
        GeneralNames alternatives =
                new GeneralNames(names.stream().map(Identifier::generalName).toArray(GeneralName[]::new));
        int usage = KeyUsage.digitalSignature | (subjectKey instanceof RSAPublicKey ? KeyUsage.keyEncipherment : 0);
        Instant from = start.truncatedTo(ChronoUnit.SECONDS);
        try {
            X509v3CertificateBuilder leaf = draft(
                            issuer, intermediate.getPublicKey(), name, subjectKey, from, from.plus(lifetime))
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                    .addExtension(Extension.keyUsage, true, new KeyUsage(usage))
                    .addExtension(
                            Extension.extendedKeyUsage, false, new ExtendedKeyUsage(KeyPurposeId.id_kp_serverAuth))
                    .addExtension(Extension.subjectAlternativeName, name.getRDNs().length == 0, alternatives);
            return sign(leaf, key);
        } catch (GeneralSecurityException | IOException | OperatorCreationException e) {
            throw new IllegalStateException(e);
        }
    }

    private static CertificateSigner generate(Clock clock) {
        // Valid by the CA's clock and by the system's, wherever a test moves the former.
        List<Instant> nows = List.of(clock.instant(), Instant.now());
        Instant from = Collections.min(nows).minus(Duration.ofDays(365));
        Instant to = Collections.max(nows).plus(Duration.ofDays(30 * 365));
        String suffix = Encoding.newId().substring(0, 6);
        X500Name rootName = new X500Name("CN=Greenlock Local Root " + suffix);
        X500Name name = new X500Name("CN=Greenlock Local Intermediate " + suffix);
        KeyPair rootKeys = newKeys();
        KeyPair keys = newKeys();
        KeyUsage usage = new KeyUsage(KeyUsage.keyCertSign | KeyUsage.cRLSign | KeyUsage.digitalSignature);
        try {
            X509v3CertificateBuilder root = draft(
                            rootName, rootKeys.getPublic(), rootName, rootKeys.getPublic(), from, to)
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(true))
                    .addExtension(Extension.keyUsage, true, usage);
            X509v3CertificateBuilder intermediate = draft(
                            rootName, rootKeys.getPublic(), name, keys.getPublic(), from, to)
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
                    .addExtension(Extension.keyUsage, true, usage)
                    .addExtension(
                            Extension.extendedKeyUsage, false, new ExtendedKeyUsage(KeyPurposeId.id_kp_serverAuth));
            return new CertificateSigner(
                    sign(root, rootKeys.getPrivate()), sign(intermediate, rootKeys.getPrivate()), keys.getPrivate());
        } catch (GeneralSecurityException | IOException | OperatorCreationException e) {
            throw new IllegalStateException(e);
        }
    }

    private static X509v3CertificateBuilder draft(
            X500Name issuer, PublicKey issuerKey, X500Name subject, PublicKey subjectKey, Instant from, Instant to)
            throws GeneralSecurityException, IOException {
        JcaX509ExtensionUtils identifiers = new JcaX509ExtensionUtils();
        BigInteger serial = new BigInteger(1, Encoding.random(16));
        return new JcaX509v3CertificateBuilder(issuer, serial, Date.from(from), Date.from(to), subject, subjectKey)
                .addExtension(Extension.subjectKeyIdentifier, false, identifiers.createSubjectKeyIdentifier(subjectKey))
                .addExtension(
                        Extension.authorityKeyIdentifier, false, identifiers.createAuthorityKeyIdentifier(issuerKey));
    }

    private static X509Certificate sign(X509v3CertificateBuilder draft, PrivateKey key)
            throws GeneralSecurityException, IOException, OperatorCreationException {
        return Encoding.certificate(draft.build(new JcaContentSignerBuilder("SHA256withECDSA").build(key))
                .getEncoded());
    }

    private String json() {
        return Json.write(Json.object(
                "root",
                Encoding.encode(Encoding.der(root)),
                "intermediate",
                Encoding.encode(Encoding.der(intermediate)),
                "key",
                Encoding.encode(key.getEncoded())));
    }

    private static CertificateSigner parse(String text) throws GeneralSecurityException {
        Json json = Json.parse(text);
        CertificateSigner issuer = new CertificateSigner(
                Encoding.certificate(json.bytes("root")),
                Encoding.certificate(json.bytes("intermediate")),
                KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(json.bytes("key"))));
        // A flipped bit can leave all three readable.
        PublicKey rootKey = issuer.root.getPublicKey();
        issuer.root.verify(rootKey);
        issuer.intermediate.verify(rootKey);
        issuer.issue(rootKey, List.of(Identifier.dns("probe.invalid")), true, Instant.EPOCH, Duration.ofDays(1))
                .verify(issuer.intermediate.getPublicKey());
        return issuer;
    }
}
