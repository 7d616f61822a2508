package dev.greenlock.internal.acme;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.KeyType;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.pem.Keys;
import java.net.URI;
import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.function.Executable;

/** What the client's tests share. */
final class OrderFixtures {

    static final Duration LONG = Duration.ofSeconds(60);
    static final String PROPERTY = "greenlock.acme.fallbacks[0]";
    static final String AGENT = "greenlock-test/1";

    private OrderFixtures() {}

    static KeyPair keys() {
        return Keys.generate(KeyType.EC_P256);
    }

    static CaSettings settings(URI directory, X509Certificate... trust) {
        return new CaSettings(directory, List.of(trust), null, null, null, PROPERTY);
    }

    static OrderRequest request(ChallengeSolver solver, String... names) {
        return request(solver, new Steps(), names);
    }

    static OrderRequest request(ChallengeSolver solver, OrderListener listener, String... names) {
        return new OrderRequest(List.of(names), OrderFixtures::keys, null, null, solver, listener);
    }

    static AcmeException failure(Kind kind, Executable call) {
        AcmeException failure = Assertions.assertThrows(AcmeException.class, call);
        assertThat(failure.kind()).as(failure.getMessage()).isEqualTo(kind);
        assertThat(failure.getMessage()).hasLineCount(1).endsWith(".");
        return failure;
    }

    /** Writes down what it is told. */
    static class Steps implements OrderListener {

        final List<String> seen = new CopyOnWriteArrayList<>();
        volatile PendingOrder pending;
        int notIssued;

        @Override
        public void beforeValidation(List<String> names) {
            names.forEach(name -> seen.add("validate " + name));
        }

        @Override
        public void beforeFinalize(PendingOrder order) {
            seen.add("finalize");
            pending = order;
        }

        @Override
        public void notIssued() {
            notIssued++;
        }
    }
}
