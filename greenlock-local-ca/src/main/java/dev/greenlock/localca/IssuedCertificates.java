package dev.greenlock.localca;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Issued certificates. They are kept in the state folder so that revocation and ARI work after a restart, and read
 * back only when asked for. Hold this object's monitor to make several calls one step.
 */
final class IssuedCertificates {

    /** The recalls are those that came before the certificate, since the CA started. */
    record Issued(X509Certificate certificate, String accountId, boolean revoked, boolean replaced, int recalls) {
        String id() {
            return certificate.getSerialNumber().toString(16);
        }

        Issued asRevoked() {
            return new Issued(certificate, accountId, true, replaced, recalls);
        }

        Issued asReplaced() {
            return new Issued(certificate, accountId, revoked, true, recalls);
        }
    }

    private final StateFolder state;
    private final Recent<Issued> recent = new Recent<>();
    private int recalls;

    IssuedCertificates(StateFolder state) {
        this.state = state;
    }

    /** The ID is the serial number in hexadecimal. */
    synchronized @Nullable Issued find(String id) {
        Issued issued = recent.get(id);
        try {
            return issued != null || !id.matches("[0-9a-f]{1,40}")
                    ? issued
                    : state.read(file(id), IssuedCertificates::parse);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Issued require(String id) {
        Issued issued = find(id);
        if (issued == null) {
            throw Problem.notFound("certificate");
        }
        return issued;
    }

    /** Looks up an ARI certificate ID (RFC 9773, section 4.1). */
    Issued require(String ariId, CertificateSigner issuer) {
        String[] parts = ariId.split("\\.", -1);
        if (parts.length != 2 || parts[1].isEmpty()) {
            throw Problem.malformed("A certificate ID is a key identifier, a dot and a serial number");
        }
        // Signed, so that a client that leaves out DER's leading zero finds nothing.
        BigInteger serial = new BigInteger(Encoding.decode(parts[1], "serial number"));
        if (!Arrays.equals(Encoding.decode(parts[0], "key identifier"), issuer.keyIdentifier())) {
            throw Problem.notFound("issuer");
        }
        return require(serial.toString(16));
    }

    synchronized Issued add(X509Certificate certificate, String accountId) {
        Issued issued = new Issued(certificate, accountId, false, false, recalls);
        save(issued);
        return issued;
    }

    synchronized void recallAll() {
        recalls++;
    }

    synchronized boolean isRecalled(Issued issued) {
        return issued.recalls() < recalls;
    }

    synchronized void save(Issued issued) {
        try {
            state.write(
                    file(issued.id()),
                    Json.write(Json.object(
                            "certificate",
                            Encoding.encode(Encoding.der(issued.certificate())),
                            "account",
                            issued.accountId(),
                            "revoked",
                            issued.revoked(),
                            "replaced",
                            issued.replaced())));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        recent.put(issued.id(), issued);
    }

    /** Deletes the files of certificates that expired more than a day ago. */
    void deleteExpired(Instant now) {
        try {
            for (String file : state.list("certificates")) {
                if (Thread.currentThread().isInterrupted()) {
                    return;
                }
                synchronized (this) {
                    Issued issued = state.read(file, IssuedCertificates::parse);
                    if (issued != null
                            && issued.certificate()
                                    .getNotAfter()
                                    .toInstant()
                                    .plus(Duration.ofDays(1))
                                    .isBefore(now)) {
                        state.delete(file);
                    }
                }
            }
        } catch (IOException e) {
            // Only tidying; the next start tries again.
        }
    }

    private static String file(String id) {
        return "certificates/" + id + ".json";
    }

    private static Issued parse(String text) throws CertificateException {
        Json json = Json.parse(text);
        return new Issued(
                Encoding.certificate(json.bytes("certificate")),
                json.string("account"),
                json.flag("revoked"),
                json.flag("replaced"),
                0);
    }
}
