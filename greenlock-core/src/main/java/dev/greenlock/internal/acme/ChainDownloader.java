package dev.greenlock.internal.acme;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import java.net.URI;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.stream.Stream;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.jspecify.annotations.Nullable;

/** Downloads an order's chain, the preferred one if the CA has it, and checks that it is the one ordered. */
final class ChainDownloader {

    private record Download(List<X509Certificate> chain, List<URI> alternates) {}

    private final @Nullable String preferred;

    ChainDownloader(CaSettings ca) {
        this.preferred = ca.preferredChain();
    }

    CertifiedKey download(AcmeSession session, AcmeAccount account, URI url, PendingOrder order) {
        PrivateKey key = order.keys().getPrivate();
        Download first = fetch(session, account, url, order);
        if (preferred != null && !endsAtPreferred(first.chain())) {
            for (URI alternate : first.alternates()) {
                try {
                    List<X509Certificate> chain =
                            fetch(session, account, alternate, order).chain();
                    if (endsAtPreferred(chain)) {
                        return CertifiedKey.of(key, chain);
                    }
                } catch (AcmeException e) {
                    // A preference is not worth an issued certificate.
                }
            }
        }
        return CertifiedKey.of(key, first.chain());
    }

    private static Download fetch(AcmeSession session, AcmeAccount account, URI url, PendingOrder order) {
        AcmeProblems problems = session.problems();
        return session.post(AcmeStep.DOWNLOAD, account, url, null, reply -> {
            List<X509Certificate> chain = Pem.certificates(reply.body());
            if (!Keys.matches(order.keys().getPrivate(), chain.get(0))) {
                throw problems.garbage(AcmeStep.DOWNLOAD, "the certificate is for another key");
            }
            if (!Names.of(chain.get(0)).containsAll(order.names())) {
                throw problems.garbage(AcmeStep.DOWNLOAD, "the certificate is for other names");
            }
            return new Download(chain, reply.alternates());
        });
    }

    private boolean endsAtPreferred(List<X509Certificate> chain) {
        X500Name root = X500Name.getInstance(
                chain.get(chain.size() - 1).getIssuerX500Principal().getEncoded());
        return Stream.of(root.getRDNs(BCStyle.CN))
                .anyMatch(name -> name.getFirst().getValue().toString().equalsIgnoreCase(preferred));
    }
}
