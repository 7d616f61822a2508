package dev.greenlock.internal.challenge;

import dev.greenlock.CertifiedKey;
import dev.greenlock.KeyType;
import dev.greenlock.internal.acme.Challenge;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.support.Digests;
import java.io.IOException;
import java.math.BigInteger;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.security.KeyPair;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.xbill.DNS.ReverseMap;

/** Makes the self-signed certificate that answers a tls-alpn-01 challenge (RFC 8737). */
final class AlpnCertificates {

    private static final ASN1ObjectIdentifier ACME_IDENTIFIER = new ASN1ObjectIdentifier("1.3.6.1.5.5.7.1.31");
    private static final X500Name SUBJECT = new X500Name("CN=ACME challenge");
    private static final Duration VALIDITY_MARGIN = Duration.ofDays(1);

    private AlpnCertificates() {}

    /** The SNI that the CA sends: for an address, its reverse-mapping name (RFC 8738). */
    static String serverName(String name) {
        try {
            return Names.isIpAddress(name) ? ReverseMap.fromAddress(name).toString(true) : name;
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException(e);
        }
    }

    static CertifiedKey of(Challenge challenge, Instant now) {
        KeyPair keys = Keys.generate(KeyType.EC_P256);
        int kind = Names.isIpAddress(challenge.name()) ? GeneralName.iPAddress : GeneralName.dNSName;
        byte[] digest = Digests.sha256(challenge.keyAuthorization().getBytes(StandardCharsets.US_ASCII));
        try {
            X509CertificateHolder certificate = new JcaX509v3CertificateBuilder(
                            SUBJECT,
                            BigInteger.valueOf(now.toEpochMilli()),
                            Date.from(now.minus(VALIDITY_MARGIN)),
                            Date.from(now.plus(VALIDITY_MARGIN)),
                            SUBJECT,
                            keys.getPublic())
                    .addExtension(
                            Extension.subjectAlternativeName,
                            false,
                            new GeneralNames(new GeneralName(kind, challenge.name())))
                    .addExtension(ACME_IDENTIFIER, true, new DEROctetString(digest))
                    .build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate()));
            return CertifiedKey.of(
                    keys.getPrivate(), List.of(new JcaX509CertificateConverter().getCertificate(certificate)));
        } catch (IOException | OperatorCreationException | CertificateException e) {
            throw new IllegalStateException(e);
        }
    }
}
