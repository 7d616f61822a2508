package dev.greenlock.localca;

import dev.greenlock.localca.IssuedCertificates.Issued;
import java.security.cert.CRLReason;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** Download, revocation (RFC 8555, section 7.6) and renewal windows (RFC 9773). */
record CertificateResource(CaContext ca, AuthorizationResource authorizations) {

    private static final Map<Long, CRLReason> REASONS = Map.of(
            0L,
            CRLReason.UNSPECIFIED,
            1L,
            CRLReason.KEY_COMPROMISE,
            3L,
            CRLReason.AFFILIATION_CHANGED,
            4L,
            CRLReason.SUPERSEDED,
            5L,
            CRLReason.CESSATION_OF_OPERATION,
            9L,
            CRLReason.PRIVILEGE_WITHDRAWN);

    Response download(SignedRequest request, String id) {
        request.requireRead();
        Issued issued = ca.certificates().require(id);
        request.account().requireOwns(issued.accountId(), "certificate");
        X509Certificate leaf = issued.certificate();
        List<Identifier> names = Identifier.of(leaf);
        ca.switches().throwReply(RequestKind.CERTIFICATE, names);
        Garbage garbage = ca.switches().garbage(RequestKind.CERTIFICATE);
        if (garbage == Garbage.WRONG_KEY) {
            leaf = ca.issuer().issue(CertificateSigner.newKeys().getPublic(), names, true, start(leaf), lifetime(leaf));
        } else if (garbage == Garbage.WRONG_NAMES) {
            leaf = ca.issuer()
                    .issue(
                            leaf.getPublicKey(),
                            List.of(Identifier.dns("other.invalid")),
                            true,
                            start(leaf),
                            lifetime(leaf));
        }
        return Response.of(200, "application/pem-certificate-chain", ca.issuer().chain(leaf))
                .about(names);
    }

    Response revoke(SignedRequest request) {
        Json json = request.json();
        X509Certificate certificate;
        try {
            certificate = Encoding.certificate(json.bytes("certificate"));
        } catch (CertificateException e) {
            throw Problem.malformed("The certificate cannot be read");
        }
        CRLReason reason = REASONS.get(json.has("reason") ? json.number("reason") : 0L);
        if (reason == null) {
            throw new Problem(
                    400, "badRevocationReason", "The reason must be one of " + new TreeMap<>(REASONS).keySet());
        }
        synchronized (ca.certificates()) {
            Issued issued =
                    ca.certificates().require(certificate.getSerialNumber().toString(16));
            // Anyone can make a certificate with our serial number and a key of their own.
            if (!issued.certificate().equals(certificate)) {
                throw Problem.notFound("certificate");
            }
            if (!mayRevoke(request, issued)) {
                throw Problem.unauthorized(
                        "Revocation takes the certificate's key, its account, or authorizations for all its names");
            }
            if (issued.revoked()) {
                throw new Problem(400, "alreadyRevoked", "The certificate is revoked already");
            }
            ca.certificates().save(issued.asRevoked());
            // To Let's Encrypt, a request signed with the certificate's key proves that the key is compromised.
            ca.history()
                    .revocations
                    .add(Map.entry(certificate, request.signer() == null ? CRLReason.KEY_COMPROMISE : reason));
        }
        return new Response(200);
    }

    Response renewalInfo(String ariId) {
        if (!ca.settings().renewalInfo()) {
            throw Problem.notFound("resource");
        }
        Issued issued = ca.certificates().require(ariId, ca.issuer());
        List<Identifier> names = Identifier.of(issued.certificate());
        ca.switches().throwReply(RequestKind.RENEWAL_INFO, names);
        Switches.Window window = window(issued);
        return Response.json(200, Map.of("suggestedWindow", Json.object("start", window.start(), "end", window.end())))
                .retryAfter(ca.switches().renewalRetryAfter(issued.certificate()))
                .about(names);
    }

    Switches.Window window(Issued issued) {
        return Objects.requireNonNullElseGet(ca.switches().window(issued.certificate()), () -> suggest(issued));
    }

    private boolean mayRevoke(SignedRequest request, Issued issued) {
        Account account = request.signer();
        if (account == null) {
            return request.key().is(issued.certificate().getPublicKey());
        }
        if (!ca.switches().accountsMayRevoke()) {
            return false;
        }
        return account.id().equals(issued.accountId())
                || Identifier.of(issued.certificate()).stream()
                        .allMatch(name -> authorizations.findValid(account, name) != null);
    }

    /** Two percent of the lifetime, around the point where a third is left, or half if it is under ten days. */
    private Switches.Window suggest(Issued issued) {
        if (issued.revoked() || ca.certificates().isRecalled(issued)) {
            Instant now = ca.now().truncatedTo(ChronoUnit.SECONDS);
            return new Switches.Window(now.minus(Duration.ofHours(1)), now.minus(Duration.ofMinutes(30)));
        }
        Duration lifetime = lifetime(issued.certificate());
        Instant middle =
                start(issued.certificate()).plus(lifetime.minus(lifetime.dividedBy(lifetime.toDays() < 10 ? 2 : 3)));
        return new Switches.Window(middle.minus(lifetime.dividedBy(100)), middle.plus(lifetime.dividedBy(100)));
    }

    private static Instant start(X509Certificate certificate) {
        return certificate.getNotBefore().toInstant();
    }

    private static Duration lifetime(X509Certificate certificate) {
        return Duration.between(start(certificate), certificate.getNotAfter().toInstant());
    }
}
