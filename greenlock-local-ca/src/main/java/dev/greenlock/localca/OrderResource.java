package dev.greenlock.localca;

import dev.greenlock.localca.IssuedCertificates.Issued;
import java.net.URI;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Placing and finalizing orders (RFC 8555, section 7.4), with profiles and {@code replaces}. */
final class OrderResource {

    private static final int MAX_NAMES = 100;

    private final CaContext ca;
    private final AuthorizationResource authorizations;
    private final CertificateResource certificates;
    private final Recent<Order> byId = new Recent<>();
    private final Recent<Order> byPredecessor = new Recent<>();

    OrderResource(CaContext ca, AuthorizationResource authorizations, CertificateResource certificates) {
        this.ca = ca;
        this.authorizations = authorizations;
        this.certificates = certificates;
    }

    Response place(SignedRequest request) {
        Account account = request.account();
        Json json = request.json();
        List<Identifier> names = names(json);
        ca.switches().throwReply(RequestKind.NEW_ORDER, names);
        refuseIfPaused(account, names);
        if (json.has("notBefore") || json.has("notAfter")) {
            throw Problem.malformed("notBefore and notAfter are not supported: the profile sets the lifetime");
        }
        String asked = json.findString("profile");
        String profile = Objects.requireNonNullElse(asked, Settings.DEFAULT_PROFILE);
        if (!ca.settings().profiles().containsKey(profile)) {
            throw new Problem(
                    400,
                    "invalidProfile",
                    "There is no profile " + Encoding.quote(profile) + ", only "
                            + ca.settings().profiles().keySet());
        }
        String replaces = ca.settings().renewalInfo() ? json.findString("replaces") : null;
        Order order;
        synchronized (ca.certificates()) {
            Issued old = replaces == null ? null : replaceable(replaces, account, names);
            if (old == null || !certificates.window(old).contains(ca.now())) {
                ca.limiter().admitOrder(account.id(), names);
            }
            Order.Predecessor predecessor =
                    replaces == null || old == null ? null : new Order.Predecessor(replaces, old.id());
            order = new Order(
                    account.id(),
                    names.stream()
                            .map(name -> authorizations.obtain(account, name))
                            .toList(),
                    profile,
                    predecessor,
                    ca.now());
            byId.put(order.id, order);
            if (old != null) {
                byPredecessor.put(old.id(), order);
            }
            ca.history()
                    .orders
                    .add(new History.OrderEntry(
                            Identifier.values(names),
                            asked,
                            old == null ? null : old.certificate(),
                            ca.urls().of(RequestKind.ACCOUNT, account.id())));
        }
        return show(201, order, order.status(ca.now()));
    }

    Response read(SignedRequest request, String id) {
        request.requireRead();
        Order order = require(request, id, RequestKind.ORDER);
        return show(200, order, order.status(ca.now()));
    }

    Response list(SignedRequest request, String accountId) {
        request.requireRead();
        request.account().requireOwns(accountId, "list of orders");
        List<String> urls = byId.values().stream()
                .filter(order -> order.accountId.equals(accountId) && order.status(ca.now()) != Status.INVALID)
                .map(order -> ca.urls().of(RequestKind.ORDER, order.id).toString())
                .toList();
        return Response.json(200, Map.of("orders", urls));
    }

    Response finish(SignedRequest request, String id) {
        Order order = require(request, id, RequestKind.FINALIZE);
        synchronized (order) {
            Status status = order.status(ca.now());
            if (status != Status.READY) {
                throw new Problem(403, "orderNotReady", "The order is " + status + ", not ready");
            }
            PublicKey key = Csr.check(request.json().bytes("csr"), order.identifiers, request.key());
            order.finish(ca.now(), ca.switches().processing(), () -> issue(order, key));
        }
        return show(200, order, ca.switches().pollingRetryAfter() == null ? order.status(ca.now()) : Status.PROCESSING);
    }

    private String issue(Order order, PublicKey key) {
        Duration lifetime = Objects.requireNonNull(ca.settings().profiles().get(order.profile));
        List<Identifier> names = Stream.concat(
                        order.identifiers.stream(),
                        ca.switches().addedNames().stream().map(Identifier::dns))
                .distinct()
                .toList();
        Instant now = ca.now();
        X509Certificate certificate =
                ca.issuer().issue(key, names, order.profile.equals(Settings.DEFAULT_PROFILE), now, lifetime);
        synchronized (ca.certificates()) {
            Issued issued = ca.certificates().add(certificate, order.accountId);
            Issued old = order.replaces == null ? null : ca.certificates().find(order.replaces.id());
            if (old != null) {
                ca.certificates().save(old.asReplaced());
            }
            ca.limiter().issued(order.identifiers);
            ca.history().issued.add(certificate);
            report(new History.IssuedEntry(
                    certificate,
                    Identifier.values(order.identifiers),
                    now,
                    order.profile,
                    old == null ? null : old.certificate(),
                    ca.urls().of(RequestKind.ACCOUNT, order.accountId)));
            return issued.id();
        }
    }

    private void report(CertificateIssuance issued) {
        try {
            ca.settings().onIssued().accept(issued);
        } catch (RuntimeException | AssertionError e) {
            // The certificate exists. A failed finalization would have it issued again.
            System.getLogger(LocalCa.class.getName())
                    .log(System.Logger.Level.ERROR, "The onIssued listener failed for " + issued.names(), e);
        }
    }

    private void refuseIfPaused(Account account, List<Identifier> names) {
        URI unpause = ca.urls().unpause(account.id());
        List<String> paused = ca.switches().paused(account.id(), names);
        if (!paused.isEmpty()) {
            throw Problem.paused(paused, unpause);
        }
        ca.limiter().refuseIfPaused(account.id(), names, unpause);
    }

    private List<Identifier> names(Json json) {
        List<Identifier> names = json.children("identifiers").stream()
                .map(Identifier::parse)
                .distinct()
                .toList();
        if (names.isEmpty() || names.size() > MAX_NAMES) {
            throw Problem.malformed("An order must have 1 to " + MAX_NAMES + " identifiers, not " + names.size());
        }
        for (Identifier name : names) {
            if (name.wildcard() && !ca.settings().offersDns()) {
                throw new Problem(
                        400,
                        "rejectedIdentifier",
                        "Cannot issue for " + name.value()
                                + ": a wildcard needs dns-01, and the local CA was given no DNS resolver");
            }
        }
        return names;
    }

    /** The checks of RFC 9773, section 5. */
    private Issued replaceable(String ariId, Account account, List<Identifier> names) {
        Issued old = ca.certificates().require(ariId, ca.issuer());
        if (!account.id().equals(old.accountId())) {
            // Close to Let's Encrypt's words, which a client can take for those about a dead account.
            throw Problem.unauthorized("Could not validate 'replaces': this account did not request that certificate");
        }
        if (Collections.disjoint(names, Identifier.of(old.certificate()))) {
            throw Problem.malformed("The order has no identifier in common with the certificate that it replaces");
        }
        Order rival = byPredecessor.get(old.id());
        if (old.replaced() || (rival != null && rival.status(ca.now()) != Status.INVALID)) {
            throw new Problem(409, "alreadyReplaced", "Another order replaces this certificate");
        }
        return old;
    }

    private Order require(SignedRequest request, String id, RequestKind kind) {
        Account account = request.account();
        Order order = byId.get(id);
        if (order == null) {
            throw Problem.notFound("order");
        }
        account.requireOwns(order.accountId, "order");
        ca.switches().throwReply(kind, order.identifiers);
        return order;
    }

    private Response show(int code, Order order, Status status) {
        boolean unfinished = status == Status.PENDING || status == Status.PROCESSING;
        Duration wait = order.processingRetryAfter();
        if (wait == null) {
            wait = ca.switches().pollingRetryAfter();
        }
        return Response.json(code, order.json(status, ca.urls()))
                .header("Location", ca.urls().of(RequestKind.ORDER, order.id))
                .about(order.identifiers)
                .retryAfter(unfinished ? wait : null);
    }
}
