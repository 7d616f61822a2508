package dev.greenlock.internal.server;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.web.server.WebServerFactory;

/** Reaches one of Boot's server factories. For each server, one bean is compiled against each Boot line. */
public interface FactoryAdapter<F> {

    /** Null for the factory of any other server. */
    @Nullable
    F adapt(WebServerFactory factory);

    static <F> Optional<F> first(List<? extends FactoryAdapter<F>> bootLines, WebServerFactory factory) {
        return bootLines.stream()
                .map(line -> line.adapt(factory))
                .filter(Objects::nonNull)
                .findFirst();
    }
}
