package dev.greenlock.internal.autoconfigure;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.lifecycle.ServerCertificates;
import dev.greenlock.internal.tls.AlpnAnswers;
import dev.greenlock.internal.web.HttpAnswers;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.TlsClient;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** The lifecycle and the challenges as a web server sees them, with the test deciding what happens when. */
final class FakeCertificates implements ServerCertificates {

    static final TestCertificates CA = new TestCertificates();
    static final TlsClient CLIENT = TlsClient.trusting(CA.root());

    final Map<String, CertifiedKey> inService = new ConcurrentHashMap<>();
    final Map<String, CompletableFuture<Boolean>> approvals = new ConcurrentHashMap<>();
    final Map<String, String> httpAnswers = new ConcurrentHashMap<>();
    final Map<String, CompletableFuture<Optional<CertifiedKey>>> alpnAnswers = new ConcurrentHashMap<>();
    final Set<String> visited = ConcurrentHashMap.newKeySet();
    final Set<String> askedIfServed = ConcurrentHashMap.newKeySet();
    volatile String defaultName;
    volatile String lastLocalAddress;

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

    HttpAnswers http() {
        return httpAnswers::get;
    }

    AlpnAnswers alpn() {
        return name -> alpnAnswers.getOrDefault(name, CompletableFuture.completedFuture(Optional.empty()));
    }

    @Override
    public CertifiedKey inService(String name) {
        return inService.get(name);
    }

    @Override
    public CompletableFuture<Optional<CertifiedKey>> forVisitor(String name) {
        visited.add(name);
        var order = orders.get(name);
        return order != null ? order : CompletableFuture.completedFuture(Optional.ofNullable(inService.get(name)));
    }

    @Override
    public CompletableFuture<Boolean> serves(String name) {
        askedIfServed.add(name);
        return approvals.getOrDefault(name, CompletableFuture.completedFuture(inService.containsKey(name)));
    }

    @Override
    public String nameWithoutSni(String localAddress) {
        lastLocalAddress = localAddress;
        return defaultName;
    }
}
