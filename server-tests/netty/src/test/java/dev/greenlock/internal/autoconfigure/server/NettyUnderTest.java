package dev.greenlock.internal.autoconfigure.server;

import java.util.List;
import org.springframework.boot.SpringBootVersion;

enum NettyUnderTest implements ServerUnderTest {
    NETTY;

    @Override
    public String autoConfigurations() {
        return "NettyReactiveWebServer|ReactiveWebServerFactory|HttpHandler|WebFlux|ErrorWebFlux|Codecs";
    }

    @Override
    public Class<?> endpoints() {
        return NettyEndpoints.class;
    }

    @Override
    public Class<?> denyAll() {
        return NettyDenyAll.class;
    }

    @Override
    public Class<? extends LongLived> longLived() {
        return NettyLongLived.class;
    }

    @Override
    public boolean nativelyReadsForwarded() {
        return SpringBootVersion.getVersion().startsWith("3.");
    }

    @Override
    public List<String> basePaths() {
        return List.of("spring.webflux.base-path=/app/mvc");
    }

    /** It has a few event loops anyway, and the system's own backlog. */
    @Override
    public List<String> fewestThreads() {
        return List.of();
    }

    /** Boot has no property for it, so {@link NettySetup} reads this one. Boot 3.5's server has no limit. */
    @Override
    public List<String> maxConnections(int max) {
        return SpringBootVersion.getVersion().startsWith("3.")
                ? List.of()
                : List.of("HttpServer.maxConnections=" + max);
    }

    @Override
    public List<String> longIdleTimeout() {
        return List.of("server.netty.idle-timeout=10m");
    }
}
