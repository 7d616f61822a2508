package dev.greenlock.internal.acme;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import java.net.URI;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.style.BCStyle;

/** Downloads an order's chain, the preferred one if the CA has it, and checks that it is the one ordered. */
final class ChainDownloader {

    private record Download(List<X509Certificate> chain, List<URI> alternates) {}

    private static final Log log = LogFactory.getLog(ChainDownloader.class);

    private final CaSettings ca;
    private final AtomicBoolean warned = new AtomicBoolean();

    ChainDownloader(CaSettings ca) {
        this.ca = ca;
    }

    CertifiedKey download(AcmeSession session, AcmeAccount account, URI url, PendingOrder order) {
        PrivateKey key = order.keys().getPrivate();
        Download first = fetch(session, account, url, order);
        String preferred = ca.preferredChain();
        if (preferred == null || preferred.equalsIgnoreCase(rootOf(first.chain()))) {
            return CertifiedKey.of(key, first.chain());
        }
        List<String> offered = new ArrayList<>(List.of(rootOf(first.chain())));
        for (URI alternate : first.alternates()) {
            try {
                List<X509Certificate> chain =
                        fetch(session, account, alternate, order).chain();
                if (preferred.equalsIgnoreCase(rootOf(chain))) {
                    return CertifiedKey.of(key, chain);
                }
                offered.add(rootOf(chain));
            } catch (AcmeException e) {
                // A preference is not worth an issued certificate.
                offered.add("(a chain that could not be downloaded)");
            }
        }
        if (!warned.getAndSet(true)) {
            log.warn(order.names().get(0) + ": the CA offers no chain that ends at " + Printable.quote(preferred)
                    + ", so its default is served. Remove " + ca.property() + ".preferred-chain, or set it to one of "
                    + Printable.line(String.join(", ", offered)) + ".");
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

    /** The common name of the root that the chain ends at. */
    private static String rootOf(List<X509Certificate> chain) {
        X500Name root = X500Name.getInstance(
                chain.get(chain.size() - 1).getIssuerX500Principal().getEncoded());
        return Stream.of(root.getRDNs(BCStyle.CN))
                .map(name -> name.getFirst().getValue().toString())
                .findFirst()
                .orElseGet(root::toString);
    }
}
