package dev.greenlock.localca;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.spec.X509EncodedKeySpec;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.bouncycastle.asn1.ASN1String;
import org.bouncycastle.asn1.x500.RDN;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.Extensions;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentVerifierProviderBuilder;
import org.bouncycastle.pkcs.PKCS10CertificationRequest;
import org.bouncycastle.pkcs.PKCSException;

/** The checks on a certificate signing request. */
final class Csr {

    private Csr() {}

    /** Returns the key to certify. */
    static PublicKey check(byte[] der, List<Identifier> ordered, Jwk accountKey) {
        PublicKey key;
        Set<Identifier> names;
        try {
            PKCS10CertificationRequest csr = new PKCS10CertificationRequest(der);
            SubjectPublicKeyInfo info = csr.getSubjectPublicKeyInfo();
            String algorithm =
                    info.getAlgorithm().getAlgorithm().equals(X9ObjectIdentifiers.id_ecPublicKey) ? "EC" : "RSA";
            key = KeyFactory.getInstance(algorithm).generatePublic(new X509EncodedKeySpec(info.getEncoded()));
            Jwk.requireAcceptable(key, "badCSR");
            if (!csr.isSignatureValid(new JcaContentVerifierProviderBuilder().build(key))) {
                throw bad("has a wrong signature");
            }
            names = names(csr, ordered);
        } catch (Problem e) {
            throw e;
        } catch (IOException
                | GeneralSecurityException
                | OperatorCreationException
                | PKCSException
                | RuntimeException e) {
            throw bad("cannot be read: " + e.getMessage());
        }
        if (!names.equals(Set.copyOf(ordered))) {
            throw bad(
                    "has the names " + Identifier.values(names) + ", but the order has " + Identifier.values(ordered));
        }
        if (accountKey.is(key)) {
            throw bad("has the account's key; a certificate needs its own");
        }
        return key;
    }

    private static Set<Identifier> names(PKCS10CertificationRequest csr, List<Identifier> ordered) {
        Set<Identifier> names = new LinkedHashSet<>();
        Extensions extensions = csr.getRequestedExtensions();
        GeneralNames alternatives =
                extensions == null ? null : GeneralNames.fromExtensions(extensions, Extension.subjectAlternativeName);
        if (alternatives != null) {
            names.addAll(Identifier.of(alternatives));
        }
        for (RDN rdn : csr.getSubject().getRDNs(BCStyle.CN)) {
            String commonName = ((ASN1String) rdn.getFirst().getValue()).getString();
            Identifier address = new Identifier(true, commonName);
            names.add(ordered.contains(address) ? address : Identifier.dns(commonName));
        }
        return names;
    }

    private static Problem bad(String fault) {
        return new Problem(400, "badCSR", "The CSR " + fault);
    }
}
