package dev.greenlock.internal.autoconfigure.server;

import java.util.List;

enum TomcatUnderTest implements ServerUnderTest {
    TOMCAT;

    @Override
    public String autoConfigurations() {
        return "TomcatServletWebServer|ServletWebServerFactory|DispatcherServlet|WebMvc|ErrorMvc|HttpMessageConverters";
    }

    @Override
    public Class<?> endpoints() {
        return ServletEndpoints.class;
    }

    @Override
    public Class<?> denyAll() {
        return ServletDenyAll.class;
    }

    @Override
    public Class<? extends LongLived> longLived() {
        return ServletLongLived.class;
    }

    @Override
    public boolean trustsListedProxiesOnly() {
        return true;
    }

    @Override
    public List<String> basePaths() {
        return List.of("server.servlet.context-path=/app", "spring.mvc.servlet.path=/mvc");
    }

    @Override
    public List<String> fewestThreads() {
        return List.of(
                "server.tomcat.threads.max=1", "server.tomcat.threads.min-spare=1", "server.tomcat.accept-count=500");
    }

    @Override
    public List<String> maxConnections(int max) {
        return List.of("server.tomcat.max-connections=" + max);
    }

    @Override
    public List<String> longIdleTimeout() {
        return List.of("server.tomcat.connection-timeout=10m");
    }
}
