package dev.greenlock.localca;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

record Settings(
        @Nullable Path stateDirectory,
        int port,
        Clock clock,
        InetAddress validationAddress,
        IntSupplier httpPort,
        IntSupplier tlsPort,
        @Nullable InetSocketAddress dnsResolver,
        Map<String, Duration> profiles,
        Map<String, byte[]> externalAccounts,
        boolean renewalInfo,
        boolean skipValidation,
        Consumer<CertificateIssuance> onIssued) {

    static final String DEFAULT_PROFILE = "classic";

    boolean offersDns() {
        return dnsResolver != null || skipValidation;
    }
}
