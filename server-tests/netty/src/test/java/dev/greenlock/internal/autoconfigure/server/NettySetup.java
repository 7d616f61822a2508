package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.internal.server.netty.NettyFactory;
import java.time.Duration;
import java.util.function.UnaryOperator;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.core.Ordered;
import org.springframework.core.env.Environment;
import org.springframework.http.client.ReactorResourceFactory;
import org.springframework.test.util.ReflectionTestUtils;
import reactor.netty.http.server.HttpServer;

/** What the tests' applications set in code, since Boot has no property for it. */
class NettySetup implements WebServerFactoryCustomizer<WebServerFactory>, Ordered {

    /** A bean of this type stands for a NettyServerCustomizer, which has a package of its own in each Boot line. */
    interface Change extends UnaryOperator<HttpServer> {}

    private final NettyFactory.Adapter adapter;
    private final ObjectProvider<Change> changes;

    NettySetup(NettyFactory.Adapter adapter, ObjectProvider<Change> changes) {
        this.adapter = adapter;
        this.changes = changes;
    }

    /** By default, the first application to close would take the event loops of all. */
    @Bean
    static ReactorResourceFactory ownEventLoops() {
        ReactorResourceFactory resources = new ReactorResourceFactory();
        resources.setUseGlobalResources(false);
        resources.setShutdownQuietPeriod(Duration.ZERO);
        return resources;
    }

    @Bean
    static Change maxConnections(Environment environment) {
        Integer max = environment.getProperty("HttpServer.maxConnections", Integer.class);
        return server -> max == null ? server : ReflectionTestUtils.invokeMethod(server, "maxConnections", max);
    }

    @Override
    public void customize(WebServerFactory factory) {
        changes.forEach(adapter.adapt(factory).serverCustomizers());
    }

    @Override
    public int getOrder() {
        return 0;
    }
}
