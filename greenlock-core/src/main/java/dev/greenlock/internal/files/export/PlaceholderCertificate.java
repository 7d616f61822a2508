package dev.greenlock.internal.files.export;

import dev.greenlock.CertifiedKey;
import dev.greenlock.KeyType;
import dev.greenlock.internal.pem.Keys;
import java.math.BigInteger;
import java.security.KeyPair;
import java.security.cert.CertificateException;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A self-signed certificate for no name. It does not expire, or Boot's SSL health would take the application down. */
final class PlaceholderCertificate {

    static final CertifiedKey PAIR = create();

    private PlaceholderCertificate() {}

    private static CertifiedKey create() {
        KeyPair keys = Keys.generate(KeyType.EC_P256);
        X500Principal name = new X500Principal("CN=Greenlock has no certificate for this site yet");
        Date end = Date.from(Instant.parse("2199-12-31T00:00:00Z"));
        try {
            var holder = new JcaX509v3CertificateBuilder(
                            name, BigInteger.ONE, Date.from(Instant.EPOCH), end, name, keys.getPublic())
                    .build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate()));
            return CertifiedKey.of(
                    keys.getPrivate(), List.of(new JcaX509CertificateConverter().getCertificate(holder)));
        } catch (OperatorCreationException | CertificateException e) {
            throw new IllegalStateException(e);
        }
    }
}
