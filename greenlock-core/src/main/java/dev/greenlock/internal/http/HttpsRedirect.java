package dev.greenlock.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.internal.lifecycle.handshake.ServerCertificates;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.support.ConnectionLimit;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Sends a plain request to the same path over HTTPS, if its host is one of ours. */
public final class HttpsRedirect {

    private static final Log log = LogFactory.getLog(HttpsRedirect.class);
    private static final int HTTPS = 443;
    private static final int MAX_WAITING = 100;
    private static final Pattern BAD_ESCAPE = Pattern.compile("%(?!\\p{XDigit}{2})");
    private static final DirectResponse BAD_REQUEST =
            DirectResponse.text(400, "The request has no valid host and path.\n");
    private static final DirectResponse NOT_SERVED = DirectResponse.text(404, "This host is not served here.\n");

    /**
     * @param port where every redirect goes; null to go by the request
     * @param trustForwardedHeaders whether the application takes forwarded headers from anyone, in a filter
     * @param nativeForwardingChosen whether the application itself asks the server to read them
     * @param approverTimeout how long a request waits to learn whether its host is ours
     */
    public record Settings(
            @Nullable Integer port,
            boolean trustForwardedHeaders,
            boolean nativeForwardingChosen,
            Duration approverTimeout) {}

    private final ServerCertificates certificates;
    private final ServerPorts ports;
    private final Settings settings;
    private final AtomicInteger waiting = new AtomicInteger();
    private final AtomicBoolean warnedOfClientCertificate = new AtomicBoolean();

    public HttpsRedirect(ServerCertificates certificates, ServerPorts ports, Settings settings) {
        this.certificates = certificates;
        this.ports = ports;
        this.settings = settings;
    }

    /** How many requests are waiting for the approver now. */
    public int waiting() {
        return waiting.get();
    }

    /** Whether a trusted proxy took this request over HTTPS, so that a redirect would loop. */
    boolean cameOverHttps(RequestView request) {
        return (request.isSecure() || (settings.trustForwardedHeaders() && ForwardedHeaders.isHttps(request)))
                && (!ports.needsClientCertificate() || mayStandInForClientCertificate(request));
    }

    /** Only a proxy that the operator chose to trust may. On Kubernetes, Boot believes such headers unasked. */
    private boolean mayStandInForClientCertificate(RequestView request) {
        if (settings.nativeForwardingChosen() && request.trustsListedProxiesOnly()) {
            return true;
        }
        if (warnedOfClientCertificate.compareAndSet(false, true)) {
            log.warn("A request on the plain port says that it came over HTTPS, but is redirected, since the HTTPS port"
                    + " requires a client certificate. If it is from your proxy, which checks those and alone can reach"
                    + " this port, set greenlock.http.redirect=false.");
        }
        return false;
    }

    CompletableFuture<DirectResponse> respond(RequestView request, ConnectionLimit limit) {
        String authority = authority(request);
        String host = authority == null ? null : Names.hostOrNull(withoutPort(authority));
        String query = request.query();
        String target = request.path() + (query == null ? "" : "?" + query);
        if (authority == null
                || host == null
                || !isSafeInHeader(target)
                || BAD_ESCAPE.matcher(request.path()).find()) {
            return completedFuture(BAD_REQUEST);
        }
        int port = port(authority);
        String name = host.indexOf(':') < 0 ? host : "[" + host + "]";
        String location = "https://" + name + (port == HTTPS ? "" : ":" + port) + target;
        DirectResponse redirect =
                new DirectResponse(request.isGetOrHead() ? 301 : 308, Map.of("Location", location), "");
        if (certificates.inService(host) != null) {
            return completedFuture(redirect);
        }
        return bounded(certificates.serves(host).thenApply(served -> served ? redirect : NOT_SERVED), limit);
    }

    /** Only some requests may wait, so that made-up hosts cannot take the connection that the CA needs. */
    private CompletableFuture<DirectResponse> bounded(
            CompletableFuture<DirectResponse> response, ConnectionLimit limit) {
        if (response.isDone()) {
            return response;
        }
        int max = Math.min(MAX_WAITING, limit.share(0.5));
        if (waiting.getAndUpdate(count -> count < max ? count + 1 : count) >= max) {
            return completedFuture(DirectResponse.BUSY);
        }
        return response.completeOnTimeout(
                        DirectResponse.BUSY, settings.approverTimeout().toMillis(), TimeUnit.MILLISECONDS)
                .whenComplete((result, failure) -> waiting.decrementAndGet());
    }

    /** The host and any port, as the visitor wrote them. */
    private @Nullable String authority(RequestView request) {
        String forwarded = settings.trustForwardedHeaders() ? ForwardedHeaders.host(request) : null;
        String header = request.header("Host");
        if (forwarded != null || header == null) {
            return forwarded;
        }
        // They differ when the server took the name from a trusted proxy; the header's port is then not the visitor's.
        return withoutPort(header).equalsIgnoreCase(request.serverName()) ? header : request.serverName();
    }

    private int port(String authority) {
        if (settings.port() != null) {
            return settings.port();
        }
        return withoutPort(authority).equals(authority) || ports.https() < 0 ? HTTPS : ports.https();
    }

    private static String withoutPort(String authority) {
        int colon = authority.lastIndexOf(':');
        return colon > authority.lastIndexOf(']') ? authority.substring(0, colon) : authority;
    }

    private static boolean isSafeInHeader(String target) {
        return target.startsWith("/") && target.chars().allMatch(c -> c > ' ' && c < 127);
    }
}
