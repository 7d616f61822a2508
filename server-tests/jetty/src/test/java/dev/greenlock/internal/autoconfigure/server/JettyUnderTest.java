package dev.greenlock.internal.autoconfigure.server;

import java.util.List;
import org.springframework.boot.SpringBootVersion;

enum JettyUnderTest implements ServerUnderTest {
    JETTY;

    @Override
    public String autoConfigurations() {
        return "JettyServletWebServer|ServletWebServerFactory|DispatcherServlet|WebMvc|ErrorMvc|HttpMessageConverters";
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
    public boolean nativelyReadsForwarded() {
        return SpringBootVersion.getVersion().startsWith("3.");
    }

    @Override
    public boolean refusesAmbiguousPaths() {
        return true;
    }

    @Override
    public List<String> basePaths() {
        return List.of("server.servlet.context-path=/app", "spring.mvc.servlet.path=/mvc");
    }

    /** An acceptor, a selector, one in reserve and one worker. Boot has no property for the backlog. */
    @Override
    public List<String> fewestThreads() {
        return List.of("server.jetty.threads.max=4", "server.jetty.threads.min=1", "server.jetty.threads.selectors=1");
    }

    @Override
    public List<String> maxConnections(int max) {
        return List.of("server.jetty.max-connections=" + max);
    }

    @Override
    public List<String> longIdleTimeout() {
        return List.of("server.jetty.connection-idle-timeout=10m");
    }
}
