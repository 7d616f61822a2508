package dev.greenlock.internal.pem;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.bouncycastle.asn1.ASN1InputStream;
import org.bouncycastle.asn1.ASN1Object;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.ASN1Sequence;

/** Binary certificates and keys. The JDK alone would take a chain that is cut short for a shorter one. */
final class Der {

    private Der() {}

    /** The objects that follow each other in it, at least one. Line ends and padding after each are let pass. */
    static List<ASN1Sequence> objects(byte[] der, String where) {
        List<ASN1Sequence> objects = new ArrayList<>();
        ByteArrayInputStream rest = new ByteArrayInputStream(der);
        try (ASN1InputStream in = new ASN1InputStream(rest, der.length)) {
            do {
                objects.add((ASN1Sequence) Objects.requireNonNull(in.readObject()));
                while (rest.available() > 0 && (der[der.length - rest.available()] & 0xFF) <= ' ') {
                    rest.skipNBytes(1);
                }
            } while (rest.available() > 0);
            return objects;
        } catch (IOException | RuntimeException e) {
            // The cause is left out: a parser's message may quote a key.
            throw new PemException(where + " is damaged or cut short");
        }
    }

    static boolean isCertificate(ASN1Sequence object) {
        return object.size() == 3 && object.getObjectAt(0) instanceof ASN1Sequence;
    }

    /** Certificates, alone or in PKCS#7 bundles. Never empty. */
    static List<X509Certificate> certificates(byte[] der, String where) {
        List<X509Certificate> certificates = new ArrayList<>();
        for (ASN1Sequence object : objects(der, where)) {
            if (isCertificate(object)
                    || (object.size() == 2 && object.getObjectAt(0) instanceof ASN1ObjectIdentifier)) {
                try {
                    CertificateFactory.getInstance("X.509")
                            .generateCertificates(new ByteArrayInputStream(encode(object)))
                            .forEach(certificate -> certificates.add((X509Certificate) certificate));
                } catch (CertificateException | RuntimeException e) {
                    throw new PemException(where + " is damaged");
                }
            }
        }
        if (certificates.isEmpty()) {
            throw new PemException(where + " holds no certificate");
        }
        return List.copyOf(certificates);
    }

    static byte[] encode(ASN1Object object) {
        try {
            return object.getEncoded();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
