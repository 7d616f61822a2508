package dev.greenlock.localca;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;

/** Routes each request to its resource, through the faults that apply to whole requests. */
final class Api {

    private final CaContext ca;
    private final Authenticator authenticator;
    private final AccountResource accounts;
    private final AuthorizationResource authorizations;
    private final OrderResource orders;
    private final CertificateResource certificates;

    Api(CaContext ca) {
        this.ca = ca;
        authenticator = new Authenticator(ca);
        accounts = new AccountResource(ca);
        authorizations = new AuthorizationResource(ca);
        certificates = new CertificateResource(ca, authorizations);
        orders = new OrderResource(ca, authorizations, certificates);
    }

    /** Throws an {@link Interception} where the client is not to get the CA's own answer. */
    Response answer(HttpMessage request, byte[] body) throws InterruptedException {
        String path = request.startLine().get(1);
        Urls.Target target = Urls.parse(path);
        ca.history().requests.add(new History.RequestEntry(target.kind(), path, request.header("User-Agent")));
        if (!ca.switches().admitsRequest(ca.now())) {
            ca.history().throttled.incrementAndGet();
            throw Interception.page(429, null);
        }
        ca.switches().waitWhileHanging(target.kind());
        Garbage garbage = ca.switches().garbage(target.kind());
        if (garbage == Garbage.HTML) {
            return Response.of(
                    200, "text/html", "<!DOCTYPE html><title>Sign in</title><h1>Sign in to this network</h1>");
        }
        Response response;
        try {
            ca.switches().throwReply(target.kind(), List.of());
            response = route(target, request, body);
            ca.switches().throwReply(target.kind(), response.names(), true);
        } catch (Interception e) {
            throw e;
        } catch (Problem problem) {
            response = problem.response();
        } catch (RuntimeException e) {
            System.getLogger(LocalCa.class.getName())
                    .log(System.Logger.Level.ERROR, "The local CA failed on " + Encoding.quote(path), e);
            response = new Problem(500, "serverInternal", "The local CA failed: " + e).response();
        }
        if (garbage != null) {
            response.spoil(garbage);
        }
        if (target.kind() == RequestKind.NEW_NONCE || request.startLine().get(0).equals("POST")) {
            response.header("Replay-Nonce", authenticator.newNonce());
        }
        if (target.kind() != RequestKind.DIRECTORY) {
            response.link(ca.urls().of(RequestKind.DIRECTORY), "index");
        }
        return response.header("Cache-Control", "no-store").header("Date", Response.date(ca.now()));
    }

    private Response route(Urls.Target target, HttpMessage request, byte[] body) {
        String method = request.startLine().get(0);
        String id = target.id();
        Supplier<SignedRequest> signed = () -> {
            if (!method.equals("POST")) {
                throw new Problem(405, "malformed", "This resource takes only POST").header("Allow", "POST");
            }
            return authenticator.verify(request, body);
        };
        Function<Supplier<Response>, Response> open = resource -> {
            if (!method.equals("GET") && !method.equals("HEAD")) {
                signed.get().requireRead();
            }
            return resource.get();
        };
        return switch (target.kind()) {
            case DIRECTORY -> open.apply(this::directory);
            case TERMS ->
                open.apply(() ->
                        Response.of(200, "text/plain", "These certificates are for development and tests only.\n"));
            case NEW_NONCE -> open.apply(() -> new Response(method.equals("GET") ? 204 : 200));
            case RENEWAL_INFO -> open.apply(() -> certificates.renewalInfo(id));
            case NEW_ACCOUNT -> accounts.register(signed.get());
            case ACCOUNT -> accounts.update(signed.get(), id);
            case KEY_CHANGE -> accounts.changeKey(signed.get());
            case ACCOUNT_ORDERS -> orders.list(signed.get(), id);
            case NEW_ORDER -> orders.place(signed.get());
            case ORDER -> orders.read(signed.get(), id);
            case FINALIZE -> orders.finish(signed.get(), id);
            case AUTHORIZATION -> authorizations.update(signed.get(), id);
            case CHALLENGE -> authorizations.challenge(signed.get(), id);
            case CERTIFICATE -> certificates.download(signed.get(), id);
            case REVOKE -> certificates.revoke(signed.get());
            case UNKNOWN -> outsideAcme(request.startLine().get(1));
        };
    }

    private Response outsideAcme(String path) {
        if (!path.startsWith(Urls.UNPAUSE)) {
            throw Problem.notFound("resource. Begin at " + ca.urls().of(RequestKind.DIRECTORY));
        }
        return accounts.unpause(path.substring(Urls.UNPAUSE.length()));
    }

    private Response directory() {
        Urls urls = ca.urls();
        Map<String, String> profiles = new LinkedHashMap<>();
        ca.settings().profiles().forEach((name, lifetime) -> profiles.put(name, "Valid for " + lifetime));
        Map<String, Object> meta = Json.object(
                "termsOfService",
                ca.switches().terms(urls),
                "externalAccountRequired",
                !ca.settings().externalAccounts().isEmpty(),
                "caaIdentities",
                List.of("ca.localhost"),
                "profiles",
                profiles);
        return Response.json(
                200,
                Json.object(
                        "newNonce", urls.of(RequestKind.NEW_NONCE),
                        "newAccount", urls.of(RequestKind.NEW_ACCOUNT),
                        "newOrder", urls.of(RequestKind.NEW_ORDER),
                        "revokeCert", urls.of(RequestKind.REVOKE),
                        "keyChange", urls.of(RequestKind.KEY_CHANGE),
                        "renewalInfo", ca.settings().renewalInfo() ? urls.of(RequestKind.RENEWAL_INFO) : null,
                        "meta", meta));
    }
}
