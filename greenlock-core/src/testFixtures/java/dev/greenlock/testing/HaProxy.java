package dev.greenlock.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The real HAProxy on loopback, as a TCP load balancer that speaks the PROXY protocol. */
public final class HaProxy implements AutoCloseable {

    /** Every client is on 127.0.0.1 like HAProxy itself, so its headers give this address and port in their place. */
    public static final String CLIENT = "203.0.113.7:4711";

    private final ServerProcess process;

    /**
     * @param options those of each server line, such as {@code send-proxy-v2}
     * @param routes from each port that it listens on to the one that it connects to
     */
    public HaProxy(Path folder, String options, Map<Integer, Integer> routes) throws IOException {
        Path binary = Servers.require("haproxy");
        StringBuilder config = new StringBuilder("""
                global
                  maxconn 200
                  nbthread 1
                defaults
                  mode tcp
                  timeout connect 1m
                  timeout client 5m
                  timeout server 5m
                """);
        String[] client = CLIENT.split(":");
        routes.forEach((from, to) -> config.append("""
                listen port%d
                  bind 127.0.0.1:%d
                  tcp-request connection set-src ipv4(%s)
                  tcp-request connection set-src-port int(%s)
                  server app 127.0.0.1:%d %s
                """.formatted(from, from, client[0], client[1], to, options)));
        Path file = Files.writeString(Files.createTempFile(folder, "haproxy", ".cfg"), config);
        process = ServerProcess.start(
                folder.resolve("haproxy.log"), Map.of(), List.of(binary.toString(), "-db", "-f", file.toString()));
        routes.keySet().forEach(process::awaitPort);
    }

    @Override
    public void close() {
        process.close();
    }
}
