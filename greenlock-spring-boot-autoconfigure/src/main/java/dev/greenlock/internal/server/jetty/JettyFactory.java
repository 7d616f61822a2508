package dev.greenlock.internal.server.jetty;

import java.util.function.Consumer;
import org.eclipse.jetty.server.Server;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.web.server.WebServerFactory;

/** What we need of Boot's servlet Jetty factory, which has one package in Boot 3.5 and another in Boot 4. */
@FunctionalInterface
public interface JettyFactory {

    /** Adds one server customizer ahead of Boot's and the application's, and one after them. */
    void surroundCustomizers(Consumer<Server> first, Consumer<Server> last);

    /** One bean of this type is compiled against each Boot line. */
    @FunctionalInterface
    interface Adapter {

        /** Null for the factory of any other server. */
        @Nullable
        JettyFactory adapt(WebServerFactory factory);
    }
}
