package dev.greenlock.localca;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Set;

/** http-01 (RFC 8555, section 8.3). A redirect changes the Host, the path or the scheme, but never the address. */
record HttpCheck(Dialer dialer, Settings settings) {

    private static final int MAX_REDIRECTS = 10;
    private static final int MAX_BODY = 8192;
    private static final Set<String> REDIRECTS = Set.of("301", "302", "303", "307", "308");

    private record Answer(String status, String location, String body) {}

    void check(Identifier name, String token, String keyAuthorization) {
        String host = name.value().contains(":") ? "[" + name.value() + "]" : name.value();
        int port = settings.httpPort().getAsInt();
        if (port < 1) {
            throw new Problem(400, "connection", "There is no plain HTTP port to fetch the answer from");
        }
        String path = "/.well-known/acme-challenge/" + token;
        URI url = URI.create("http://" + host + (port == 80 ? "" : ":" + port) + path);
        Answer answer = fetch(url);
        for (int hops = 1; REDIRECTS.contains(answer.status()); hops++) {
            if (hops > MAX_REDIRECTS) {
                throw new Problem(400, "connection", "Fetching " + url + ": too many redirects");
            }
            url = follow(url, answer.location());
            answer = fetch(url);
        }
        if (!answer.status().equals("200")) {
            throw Problem.unauthorized("Invalid response from " + url + ": status " + Encoding.quote(answer.status()));
        }
        if (!answer.body().stripTrailing().equals(keyAuthorization)) {
            throw Problem.unauthorized(
                    "The answer from " + url + " is not the key authorization: " + Encoding.quote(answer.body()));
        }
    }

    private URI follow(URI from, String location) {
        String refusal = "Fetching " + from + ": cannot follow the redirect to " + Encoding.quote(location);
        URI to;
        try {
            to = from.resolve(new URI(location));
        } catch (URISyntaxException e) {
            throw new Problem(400, "connection", refusal);
        }
        boolean secure = "https".equals(to.getScheme());
        if (to.getHost() == null
                || !(secure || "http".equals(to.getScheme()))
                || !List.of(-1, secure ? 443 : 80, port(secure)).contains(to.getPort())) {
            throw new Problem(400, "connection", refusal + ": only the HTTP and HTTPS ports are allowed");
        }
        return to;
    }

    private Answer fetch(URI url) {
        boolean secure = url.getScheme().equals("https");
        int port = port(secure);
        String serverName =
                url.getHost().matches("\\[.*|[0-9.]+") ? null : url.getHost().replaceFirst("\\.$", "");
        try {
            return dialer.call(
                    port, socket -> get(secure ? dialer.handshake(socket, serverName, "http/1.1") : socket, url));
        } catch (IOException e) {
            throw dialer.failure(port, "Fetching " + url, e);
        }
    }

    private int port(boolean secure) {
        return (secure ? settings.tlsPort() : settings.httpPort()).getAsInt();
    }

    private static Answer get(Socket socket, URI url) throws IOException {
        String target = (url.getRawPath().isEmpty() ? "/" : url.getRawPath())
                + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery());
        String host = url.getHost() + (url.getPort() < 0 ? "" : ":" + url.getPort());
        String request = "GET " + target + " HTTP/1.1\r\nHost: " + host
                + "\r\nUser-Agent: greenlock-local-ca\r\nAccept: */*\r\nConnection: close\r\n\r\n";
        socket.getOutputStream().write(request.getBytes(ISO_8859_1));
        InputStream in = new BufferedInputStream(socket.getInputStream());
        HttpMessage response = HttpMessage.read(in);
        String status = response.startLine().get(1);
        return new Answer(
                status,
                response.header("Location"),
                status.equals("200") ? new String(response.body(in, MAX_BODY), ISO_8859_1) : "");
    }
}
