package dev.greenlock.localca;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import java.security.cert.CRLReason;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.util.Base64;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * An RFC 8555 certificate authority on 127.0.0.1, inside this JVM. It checks signatures, nonces, requests and
 * challenges as a public CA does, and touches no trust store. Safe for use by many threads.
 *
 * <p>The lists of what happened are snapshots, oldest first, of the time since {@link Builder#start()}.
 */
public final class LocalCa implements AutoCloseable {

    private final CaThreads workers = new CaThreads();
    private final Switches switches = new Switches();
    private final History history = new History();
    private final StateFolder state;
    private final CertificateSigner issuer;
    private final Urls urls;
    private final AccountRegistry accounts;
    private final Faults faults;
    private final CaLimits limits;

    private LocalCa(Settings settings) throws IOException {
        state = new StateFolder(settings.stateDirectory());
        issuer = CertificateSigner.open(state, settings.clock());
        accounts = new AccountRegistry(state);
        IssuedCertificates certificates = new IssuedCertificates(state);
        faults = new Faults(switches, accounts, certificates);
        Limiter limiter = new Limiter(settings.clock());
        limits = new CaLimits(limiter);
        SSLContext tls = issuer.serverContext();
        ServerSocket socket = workers.track(HttpsListener.bind(settings.port(), state));
        urls = new Urls("https://127.0.0.1:" + socket.getLocalPort());
        Api api = new Api(
                new CaContext(settings, urls, switches, history, workers, issuer, accounts, certificates, limiter));
        workers.run(new HttpsListener(socket, tls, workers, switches, api)::accept);
        workers.run(() -> certificates.deleteExpired(settings.clock().instant()));
    }

    /** Returns a builder whose defaults give a CA on a free port that keeps nothing. */
    public static Builder builder() {
        return new Builder();
    }

    /** Returns the ACME directory URL. */
    public URI directory() {
        return urls.of(RequestKind.DIRECTORY);
    }

    /** Returns the URL of the terms of service that the directory names now. */
    public URI terms() {
        return switches.terms(urls);
    }

    /** Returns the root of every issued certificate, and of the API's own. */
    public X509Certificate root() {
        return issuer.root();
    }

    /** Returns the root as a PEM file for {@code curl --cacert}. With no state directory, it is gone on close. */
    public Path rootFile() {
        return state.rootFile(Encoding.pem(root()));
    }

    /** Returns a new client context that trusts {@link #root()} and nothing else. */
    public SSLContext sslContext() {
        return Tls.trusting(root());
    }

    /** Returns the switches that make this CA misbehave. */
    public Faults faults() {
        return faults;
    }

    /** Returns the rate limits, of which there are none until they are set. */
    public CaLimits limits() {
        return limits;
    }

    /** Returns how many requests {@link Faults#requestsPerSecond} has refused. */
    public long throttledRequests() {
        return history.throttled.get();
    }

    /** Returns the last 100,000 certificates issued, without their chains. */
    public List<X509Certificate> issued() {
        return history.issued.list();
    }

    /** Returns the last 100,000 orders accepted. A refused one shows only in {@link #requests()}. */
    public List<PlacedOrder> orders() {
        return history.orders.list();
    }

    /** Returns the accounts known now, also those from before a restart. */
    public List<RegisteredAccount> accounts() {
        return accounts.all().stream()
                .<RegisteredAccount>map(it ->
                        new History.AccountEntry(urls.of(RequestKind.ACCOUNT, it.id()), it.contacts(), it.active()))
                .toList();
    }

    /** Returns the last 100,000 validations that came to an end. */
    public List<Validation> validations() {
        return history.validations.list();
    }

    /** Returns the last 100,000 revoked certificates, each with its reason. */
    public Map<X509Certificate, CRLReason> revocations() {
        Map<X509Certificate, CRLReason> reasons = new LinkedHashMap<>();
        history.revocations.list().forEach(entry -> reasons.put(entry.getKey(), entry.getValue()));
        return Collections.unmodifiableMap(reasons);
    }

    /** Returns the last 10,000 requests. Each is listed on arrival, so also while it hangs. */
    public List<ReceivedRequest> requests() {
        return history.requests.list();
    }

    /** Closes the port and all connections, and waits for the CA's threads to end. May be called again. */
    @Override
    public void close() {
        workers.close();
        state.close();
    }

    /** The settings of a {@link LocalCa}. A value that cannot work throws {@link IllegalArgumentException}. */
    public static final class Builder {

        private final Map<String, Duration> profiles = new LinkedHashMap<>();
        private final Map<String, byte[]> externalAccounts = new HashMap<>();
        private @Nullable Path stateDirectory;
        private int port;
        private Clock clock = Clock.systemUTC();
        private InetAddress validationAddress = HttpsListener.LOOPBACK;
        private IntSupplier httpPort = () -> 80;
        private IntSupplier tlsPort = () -> 443;
        private @Nullable InetSocketAddress dnsResolver;
        private boolean renewalInfo = true;
        private boolean skipValidation;
        private Consumer<CertificateIssuance> onIssued = issued -> {};

        private Builder() {
            lifetime(Duration.ofDays(90));
            profile("tlsserver", Duration.ofDays(45));
            profile("shortlived", Duration.ofHours(160));
        }

        /**
         * Keeps the root, the port, accounts and certificates in this folder across restarts. By default nothing is
         * kept. Whoever can read the folder can issue certificates under the root.
         */
        public Builder stateDirectory(Path directory) {
            this.stateDirectory = Objects.requireNonNull(directory, "directory");
            return this;
        }

        /** Sets the API's port. The default, 0, takes the remembered port if it is free, else any free one. */
        public Builder port(int port) {
            this.port = checkPort("port", port, 0);
            return this;
        }

        /** Sets the lifetime of the default profile, {@code classic}: 90 days unless set. */
        public Builder lifetime(Duration lifetime) {
            return profile(Settings.DEFAULT_PROFILE, lifetime);
        }

        /** Sets the clock that dates certificates, orders and renewal windows. The default is the system's. */
        public Builder clock(Clock clock) {
            this.clock = Objects.requireNonNull(clock, "clock");
            return this;
        }

        /** Sets the one address that http-01 and tls-alpn-01 connect to, whatever the name: 127.0.0.1 unless set. */
        public Builder validationAddress(InetAddress address) {
            this.validationAddress = Objects.requireNonNull(address, "address");
            return this;
        }

        /** Sets the port for http-01: 80 unless set. */
        public Builder httpPort(int port) {
            checkPort("httpPort", port, 1);
            return httpPort(() -> port);
        }

        /** Sets the port for http-01, asked for at each validation, so that it may be bound later. */
        public Builder httpPort(IntSupplier port) {
            this.httpPort = Objects.requireNonNull(port, "port");
            return this;
        }

        /** Sets the port for tls-alpn-01: 443 unless set. */
        public Builder tlsPort(int port) {
            checkPort("tlsPort", port, 1);
            return tlsPort(() -> port);
        }

        /** Sets the port for tls-alpn-01, asked for at each validation, so that it may be bound later. */
        public Builder tlsPort(IntSupplier port) {
            this.tlsPort = Objects.requireNonNull(port, "port");
            return this;
        }

        /** Sets the DNS server for dns-01. Without one, dns-01 is not offered and wildcards are refused. */
        public Builder dnsResolver(InetSocketAddress resolver) {
            require(!resolver.isUnresolved(), "dnsResolver " + resolver + " is unresolved. Give an IP address.");
            this.dnsResolver = resolver;
            return this;
        }

        /** Adds or changes a profile. There are {@code classic}, {@code tlsserver} (45 d), {@code shortlived} (160 h). */
        public Builder profile(String name, Duration lifetime) {
            require(!name.isBlank(), "A profile's name is blank. Give one such as shortlived.");
            require(
                    lifetime.toSeconds() >= 1 && lifetime.toDays() <= 3650,
                    "The lifetime of profile " + name + " is " + lifetime + ". Give 1 second to 3650 days.");
            profiles.put(name, lifetime);
            return this;
        }

        /** Adds a key for external account binding, which every new account then needs. */
        public Builder externalAccount(String keyId, String base64urlHmacKey) {
            String remedy = "The HMAC key of external account " + keyId + " must be 16 bytes or more, in base64url.";
            require(base64urlHmacKey.matches("[\\w-]{22,}={0,2}"), remedy);
            try {
                externalAccounts.put(keyId, Base64.getUrlDecoder().decode(base64urlHmacKey));
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException(remedy, e);
            }
            return this;
        }

        /** Sets whether ARI (RFC 9773) is offered, as it is by default. Without it {@code replaces} is ignored. */
        public Builder renewalInfo(boolean offered) {
            this.renewalInfo = offered;
            return this;
        }

        /** Accepts every challenge at once, dns-01 too, and connects nowhere. Faults still fail or hold validations. */
        public Builder skipValidation() {
            this.skipValidation = true;
            return this;
        }

        /** Adds a listener for every certificate. Calls come one at a time, before the client has its answer. */
        public Builder onIssued(Consumer<CertificateIssuance> listener) {
            this.onIssued = onIssued.andThen(listener);
            return this;
        }

        /**
         * Starts a CA, which accepts requests on return.
         *
         * @throws UncheckedIOException if the given port is taken or the state directory cannot be used
         */
        public LocalCa start() {
            try {
                return new LocalCa(new Settings(
                        stateDirectory,
                        port,
                        clock,
                        validationAddress,
                        httpPort,
                        tlsPort,
                        dnsResolver,
                        new LinkedHashMap<>(profiles),
                        Map.copyOf(externalAccounts),
                        renewalInfo,
                        skipValidation,
                        onIssued));
            } catch (BindException e) {
                throw new UncheckedIOException(
                        "The local CA cannot listen on 127.0.0.1:" + port + ": " + e.getMessage()
                                + ". Choose another port, or 0 for any.",
                        e);
            } catch (IOException e) {
                throw new UncheckedIOException(
                        "The local CA cannot use its state directory " + stateDirectory + ": " + e
                                + ". Choose a folder that this user can read and write.",
                        e);
            }
        }

        private static int checkPort(String setting, int port, int lowest) {
            require(port >= lowest && port <= 65535, setting + " is " + port + ". Give " + lowest + " to 65535.");
            return port;
        }

        private static void require(boolean condition, String message) {
            if (!condition) {
                throw new IllegalArgumentException(message);
            }
        }
    }
}
