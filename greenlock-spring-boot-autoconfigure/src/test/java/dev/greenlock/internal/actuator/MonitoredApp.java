package dev.greenlock.internal.actuator;

import dev.greenlock.Approval;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jose4j.json.JsonUtil;
import org.jose4j.lang.JoseException;

/** An application with Actuator on a management port, and a local CA that shares its clock. */
final class MonitoredApp implements AutoCloseable {

    static final Path RULES = Path.of("../docs/alerts.yml");

    final MovableClock clock = new MovableClock();
    final WatchedStore store;
    final TestApp.Builder builder;
    final LocalCa ca;
    TestApp app;

    private final int port = FreePorts.next();

    MonitoredApp(Path folder) {
        store = new WatchedStore(folder.resolve("store"));
        builder = TestApp.builder(folder)
                .with(TestApp.Feature.ACTUATOR)
                .clock(clock)
                .bean("store", WatchedStore.class, store)
                .approver(request -> request.serverName().startsWith("tenant") ? Approval.allow() : Approval.deny())
                .properties(
                        "management.server.address=127.0.0.1",
                        "management.server.port=" + port,
                        "management.endpoints.web.exposure.include=health,prometheus,greenlock",
                        "management.endpoint.health.show-details=always",
                        "management.endpoint.health.probes.enabled=true",
                        "management.health.ssl.enabled=false",
                        "management.health.diskspace.enabled=false");
        ca = builder.startCa(LocalCa.builder().clock(clock));
        ca.faults().reuseAuthorizations(false);
    }

    void start(String... properties) {
        app = builder.properties(properties).start();
    }

    HttpReply get(String path) throws IOException {
        return HttpReply.get(port, "localhost", "/actuator/" + path);
    }

    HttpReply post(String path, String json) throws IOException {
        String[] headers = json.isEmpty()
                ? new String[0]
                : new String[] {"Content-Type: application/json", "Content-Length: " + json.length()};
        return HttpReply.send(port, HttpReply.request("POST", "localhost", "/actuator/" + path, headers) + json);
    }

    /** The value at a path of keys and indexes in a JSON reply. */
    static Object at(HttpReply reply, Object... path) throws JoseException {
        Object value = JsonUtil.parseJson(reply.body());
        for (Object step : path) {
            value = step instanceof Integer index ? ((List<?>) value).get(index) : ((Map<?, ?>) value).get(step);
        }
        return value;
    }

    /** The value of a series in a scrape, or null if it is not there. */
    Double metric(String series) throws IOException {
        return get("prometheus")
                .body()
                .lines()
                .filter(line -> line.startsWith(series + " "))
                .map(line -> Double.valueOf(line.substring(series.length() + 1)))
                .findFirst()
                .orElse(null);
    }

    static Set<String> matches(String regex, String text) {
        return Pattern.compile(regex)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .collect(Collectors.toSet());
    }

    @Override
    public void close() {
        if (app != null) {
            app.close();
        }
        ca.close();
    }
}
