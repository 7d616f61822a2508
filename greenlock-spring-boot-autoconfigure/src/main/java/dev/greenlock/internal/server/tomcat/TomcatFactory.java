package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.server.FactoryAdapter;
import java.util.function.Consumer;
import org.apache.catalina.Valve;
import org.apache.catalina.connector.Connector;

/** What we need of Boot's servlet Tomcat factory, which has one package in Boot 3.5 and another in Boot 4. */
public record TomcatFactory(
        Consumer<String> protocol,
        Consumer<Consumer<Connector>> connectorCustomizers,
        Consumer<Connector> additionalConnectors,
        Consumer<Valve> engineValves) {

    @FunctionalInterface
    public interface Adapter extends FactoryAdapter<TomcatFactory> {}
}
