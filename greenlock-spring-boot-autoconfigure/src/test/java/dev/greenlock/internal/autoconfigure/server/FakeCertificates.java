package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.http.HttpChallenges;
import dev.greenlock.internal.lifecycle.handshake.ServerCertificates;
import dev.greenlock.internal.tls.TlsAlpnChallenges;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.TlsClient;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** The lifecycle and the challenges as a web server sees them, with the test deciding what happens when. */
final class FakeCertificates implements ServerCertificates {

    static final TestCertificates CA = new TestCertificates();
    static final TlsClient CLIENT = TlsClient.trusting(CA.root());

    final Map<String, CertifiedKey> inService = new ConcurrentHashMap<>();
    final Map<String, CompletableFuture<Boolean>> approvals = new ConcurrentHashMap<>();
    final Map<String, String> httpAnswers = new ConcurrentHashMap<>();
    final Map<String, CompletableFuture<Optional<String>>> pendingHttpAnswers = new ConcurrentHashMap<>();
    final Map<String, CompletableFuture<Optional<CertifiedKey>>> alpnAnswers = new ConcurrentHashMap<>();
    /** Pairs that every visitor has to load, on another thread. */
    final Map<String, CertifiedKey> stored = new ConcurrentHashMap<>();

    final Set<String> visited = ConcurrentHashMap.newKeySet();
    volatile String defaultName;
    volatile String lastLocalAddress;
    volatile Consumer<String> afterLookUp = name -> {};

    private final Map<String, CompletableFuture<Optional<CertifiedKey>>> orders = new ConcurrentHashMap<>();

    /** Puts a new certificate into service, which ends any order for the name. */
    CertifiedKey serve(String name) {
        return serve(name, CA.issue(name));
    }

    CertifiedKey serve(String name, CertifiedKey pair) {
        inService.put(name, pair);
        finish(name, Optional.of(pair));
        return pair;
    }

    /** Visitors to the name wait until it is served or denied. Any other unknown name is denied at once. */
    void order(String name) {
        orders.put(name, new CompletableFuture<>());
    }

    void deny(String name) {
        inService.remove(name);
        finish(name, Optional.empty());
    }

    private void finish(String name, Optional<CertifiedKey> result) {
        var order = orders.remove(name);
        if (order != null) {
            order.complete(result);
        }
    }

    HttpChallenges http() {
        return token -> pendingHttpAnswers.getOrDefault(
                token, CompletableFuture.completedFuture(Optional.ofNullable(httpAnswers.get(token))));
    }

    TlsAlpnChallenges alpn() {
        return name -> alpnAnswers.getOrDefault(name, CompletableFuture.completedFuture(Optional.empty()));
    }

    @Override
    public CertifiedKey inService(String name) {
        CertifiedKey pair = inService.get(name);
        afterLookUp.accept(name);
        return pair;
    }

    @Override
    public CompletableFuture<Optional<CertifiedKey>> forVisitor(String name) {
        visited.add(name);
        if (stored.containsKey(name)) {
            return CompletableFuture.supplyAsync(() -> Optional.of(stored.get(name)));
        }
        var order = orders.get(name);
        return order != null ? order : CompletableFuture.completedFuture(Optional.ofNullable(inService.get(name)));
    }

    @Override
    public CompletableFuture<Boolean> serves(String name) {
        return approvals.getOrDefault(name, CompletableFuture.completedFuture(inService.containsKey(name)));
    }

    @Override
    public String nameWithoutSni(String localAddress) {
        lastLocalAddress = localAddress;
        return defaultName;
    }
}
