package dev.greenlock.internal.server.tomcat;

import java.util.function.Consumer;
import org.apache.catalina.Valve;
import org.apache.catalina.connector.Connector;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.web.server.WebServerFactory;

/** What we need of Boot's servlet Tomcat factory, which has one package in Boot 3.5 and another in Boot 4. */
public record TomcatFactory(
        Consumer<String> protocol,
        Consumer<Consumer<Connector>> connectorCustomizers,
        Consumer<Connector> additionalConnectors,
        Consumer<Valve> engineValves) {

    /** One bean of this type is compiled against each Boot line. */
    @FunctionalInterface
    public interface Adapter {

        /** Null for the factory of any other server. */
        @Nullable
        TomcatFactory adapt(WebServerFactory factory);
    }
}
