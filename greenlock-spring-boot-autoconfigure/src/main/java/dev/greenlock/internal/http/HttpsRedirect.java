package dev.greenlock.internal.http;

import dev.greenlock.internal.lifecycle.ServerCertificates;
import dev.greenlock.internal.name.Names;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Sends a plain request to the same path over HTTPS, if its host is one of ours. */
public final class HttpsRedirect {

    private static final int HTTPS = 443;
    private static final int PERMANENT_SAME_METHOD = 308;

    /**
     * @param port where every redirect goes; null to go by the request
     * @param believeForwarded whether the application takes forwarded headers from anyone, in a servlet filter
     * @param patience how long a request waits to learn whether its host is ours
     */
    public record Settings(@Nullable Integer port, boolean believeForwarded, Duration patience) {}

    private enum Verdict {
        OURS,
        NOT_OURS,
        UNKNOWN
    }

    private final ServerCertificates certificates;
    private final ServerPorts ports;
    private final Settings settings;
    private final AtomicInteger waiting = new AtomicInteger();

    public HttpsRedirect(ServerCertificates certificates, ServerPorts ports, Settings settings) {
        this.certificates = certificates;
        this.ports = ports;
        this.settings = settings;
    }

    /** Whether a trusted proxy took this request over HTTPS, so that a redirect would loop. */
    public boolean cameOverHttps(HttpServletRequest request) {
        return request.isSecure() || (settings.believeForwarded() && ForwardedHeaders.sayHttps(request));
    }

    /** @param spareWorkers how many requests may wait for the approver at once */
    public void send(HttpServletRequest request, HttpServletResponse response, int spareWorkers) throws IOException {
        String authority = authority(request);
        String host = authority == null ? null : Names.hostOrNull(withoutPort(authority));
        String query = request.getQueryString();
        String target = request.getRequestURI() + (query == null ? "" : "?" + query);
        if (authority == null || host == null || !isFitForHeader(target)) {
            TextResponses.text(
                    response, HttpServletResponse.SC_BAD_REQUEST, "The request has no valid host and path.\n");
            return;
        }
        switch (verdict(host, spareWorkers)) {
            case OURS -> {
                boolean reads =
                        request.getMethod().equals("GET") || request.getMethod().equals("HEAD");
                int port = port(authority);
                String name = host.indexOf(':') < 0 ? host : "[" + host + "]";
                response.setStatus(reads ? HttpServletResponse.SC_MOVED_PERMANENTLY : PERMANENT_SAME_METHOD);
                response.setHeader("Location", "https://" + name + (port == HTTPS ? "" : ":" + port) + target);
                response.setContentLength(0);
            }
            case NOT_OURS ->
                TextResponses.text(response, HttpServletResponse.SC_NOT_FOUND, "This host is not served here.\n");
            case UNKNOWN -> {
                response.setHeader("Retry-After", "1");
                TextResponses.text(
                        response, HttpServletResponse.SC_SERVICE_UNAVAILABLE, "Busy. Try again, or use https.\n");
            }
        }
    }

    /** The host and any port, as the visitor wrote them. */
    private @Nullable String authority(HttpServletRequest request) {
        String forwarded = settings.believeForwarded() ? ForwardedHeaders.host(request) : null;
        String header = request.getHeader("Host");
        if (forwarded != null || header == null) {
            return forwarded;
        }
        // They differ when the server took the name from a trusted proxy; the header's port is then not the visitor's.
        return withoutPort(header).equalsIgnoreCase(request.getServerName()) ? header : request.getServerName();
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

    private static boolean isFitForHeader(String target) {
        return target.startsWith("/") && target.chars().allMatch(c -> c > ' ' && c < 127);
    }

    private Verdict verdict(String host, int spareWorkers) {
        if (certificates.inService(host) != null) {
            return Verdict.OURS;
        }
        CompletableFuture<Boolean> served = certificates.serves(host);
        // Only some workers may wait, so that made-up hosts cannot keep the CA from its challenge.
        long patience =
                waiting.incrementAndGet() <= spareWorkers ? settings.patience().toMillis() : 0;
        try {
            return served.get(patience, TimeUnit.MILLISECONDS) ? Verdict.OURS : Verdict.NOT_OURS;
        } catch (TimeoutException | ExecutionException e) {
            return Verdict.UNKNOWN;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return Verdict.UNKNOWN;
        } finally {
            waiting.decrementAndGet();
        }
    }
}
