package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.server.FactoryAdapter;
import java.util.function.Consumer;
import org.eclipse.jetty.server.Server;

/** What we need of Boot's servlet Jetty factory, which has one package in Boot 3.5 and another in Boot 4. */
@FunctionalInterface
public interface JettyFactory {

    /** Adds one server customizer ahead of Boot's and the application's, and one after them. */
    void surroundCustomizers(Consumer<Server> first, Consumer<Server> last);

    @FunctionalInterface
    interface Adapter extends FactoryAdapter<JettyFactory> {}
}
