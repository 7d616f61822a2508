package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.internal.acme.problem.NameFailure;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import java.time.Instant;
import java.util.Map;

/** Our own checks found names that the CA would refuse. */
final class NamesBlockedException extends OrderDeferredException {

    private static final long serialVersionUID = 1L;

    private final transient Map<String, NameFailure> failures;

    NamesBlockedException(Map<String, NameFailure> failures, Instant until) {
        super(failures.values().iterator().next().message(), until);
        this.failures = failures;
    }

    Map<String, NameFailure> failures() {
        return failures;
    }
}
