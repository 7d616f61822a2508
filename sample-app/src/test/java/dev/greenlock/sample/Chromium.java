package dev.greenlock.sample;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.awaitility.Awaitility.await;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** One tab of headless Chromium, driven over the DevTools protocol. It can reach loopback only. */
final class Chromium implements AutoCloseable {

    private final JsonMapper json = new JsonMapper();
    private final AtomicInteger ids = new AtomicInteger();
    private final Map<Integer, CompletableFuture<JsonNode>> calls = new ConcurrentHashMap<>();
    private final Process process;
    private final WebSocket socket;
    private volatile CompletableFuture<Void> loaded = new CompletableFuture<>();

    /** Accepts the chains that hold the issuer's key, and judges all others as usual. */
    Chromium(Path program, Path folder, X509Certificate issuer) throws Exception {
        byte[] pin = MessageDigest.getInstance("SHA-256")
                .digest(issuer.getPublicKey().getEncoded());
        List<String> command = new ArrayList<>(List.of(
                program.toString(),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--no-proxy-server",
                "--hide-scrollbars",
                "--host-resolver-rules=MAP localhost 127.0.0.1, MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND",
                "--ignore-certificate-errors-spki-list=" + Base64.getEncoder().encodeToString(pin),
                "--remote-debugging-port=0",
                "--user-data-dir=" + folder,
                "about:blank"));
        if (System.getProperty("user.name").equals("root")) {
            command.add("--no-sandbox");
        }
        Path log = Files.createDirectories(folder).resolve("output.log");
        process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            socket = connect(folder.resolve("DevToolsActivePort"));
            call("Page.enable", Map.of());
        } catch (Exception e) {
            close();
            throw new IllegalStateException("Chromium did not start:\n" + Files.readString(log), e);
        }
    }

    private WebSocket connect(Path portFile) throws Exception {
        await().atMost(90, SECONDS)
                .failFast(() -> !process.isAlive())
                .until(() ->
                        Files.exists(portFile) && Files.readAllLines(portFile).size() == 2);
        URI newTab =
                URI.create("http://127.0.0.1:" + Files.readAllLines(portFile).get(0) + "/json/new");
        HttpClient http =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
        HttpRequest request = HttpRequest.newBuilder(newTab)
                .PUT(HttpRequest.BodyPublishers.noBody())
                .build();
        JsonNode tab = json.readTree(
                http.send(request, HttpResponse.BodyHandlers.ofString()).body());
        return http.newWebSocketBuilder()
                .buildAsync(URI.create(tab.get("webSocketDebuggerUrl").asString()), new Replies())
                .get(60, SECONDS);
    }

    /** Returns the browser's error, such as "net::ERR_CERT_AUTHORITY_INVALID", or "" if the page loaded. */
    String open(String url) throws Exception {
        loaded = new CompletableFuture<>();
        String error =
                call("Page.navigate", Map.of("url", url)).path("errorText").asString("");
        loaded.get(60, SECONDS);
        return error;
    }

    void type(String selector, String text) throws Exception {
        evaluate("{ const field = " + find(selector) + "; field.focus(); field.select(); }");
        call("Input.insertText", Map.of("text", text));
    }

    /** Clicks, and waits for the page that follows. */
    void click(String selector) throws Exception {
        loaded = new CompletableFuture<>();
        evaluate(find(selector) + ".click()");
        loaded.get(60, SECONDS);
    }

    String text(String selector) throws Exception {
        return evaluate(find(selector) + ".textContent").asString();
    }

    JsonNode evaluate(String script) throws Exception {
        JsonNode reply = call("Runtime.evaluate", Map.of("expression", script, "returnByValue", true));
        if (reply.has("exceptionDetails")) {
            throw new AssertionError(script + " threw " + reply.path("result").path("description"));
        }
        return reply.path("result").path("value");
    }

    void resize(int width, int height, boolean phone) throws Exception {
        call(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", phone));
    }

    void screenshot(Path file) throws Exception {
        String png = call("Page.captureScreenshot", Map.of()).get("data").asString();
        Files.write(file, Base64.getDecoder().decode(png));
    }

    private String find(String selector) {
        return "document.querySelector(" + json.writeValueAsString(selector) + ")";
    }

    private JsonNode call(String method, Map<String, Object> parameters) throws Exception {
        int id = ids.incrementAndGet();
        CompletableFuture<JsonNode> pending = new CompletableFuture<>();
        calls.put(id, pending);
        socket.sendText(json.writeValueAsString(Map.of("id", id, "method", method, "params", parameters)), true)
                .get(60, SECONDS);
        JsonNode reply = pending.get(60, SECONDS);
        if (reply.has("error")) {
            throw new IllegalStateException(method + " failed: " + reply.get("error"));
        }
        return reply.get("result");
    }

    @Override
    public void close() {
        List<ProcessHandle> children = process.descendants().toList();
        process.destroyForcibly().onExit().join();
        children.forEach(ProcessHandle::destroyForcibly);
    }

    private final class Replies implements WebSocket.Listener {

        private final StringBuilder parts = new StringBuilder();

        @Override
        public CompletionStage<?> onText(WebSocket from, CharSequence part, boolean last) {
            parts.append(part);
            if (last) {
                JsonNode message = json.readTree(parts.toString());
                parts.setLength(0);
                if (message.has("id")) {
                    calls.remove(message.get("id").asInt()).complete(message);
                } else if (message.path("method").asString().equals("Page.loadEventFired")) {
                    loaded.complete(null);
                }
            }
            return WebSocket.Listener.super.onText(from, part, last);
        }
    }
}
