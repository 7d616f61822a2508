package dev.greenlock.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import dev.greenlock.Approval;
import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.KeyType;
import dev.greenlock.RenewalQuery;
import dev.greenlock.Site;
import dev.greenlock.internal.acme.CaSettings;
import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.dns01.Dns01Publisher;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.lifecycle.CertificateManager;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.spi.CertificateStore;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The real engine on the real file store, without Spring Boot, for {@link KillIT} to kill. It says what it holds for
 * a name, takes one command, and then names each step of the order. It never gets past the order's last step.
 */
public final class VictimMain {

    private VictimMain() {}

    /** The store's folder, the CA's directory and root, the port for http-01, and the name. */
    public static void main(String[] arguments) throws IOException {
        Clock clock = Clock.systemUTC();
        SteppingStore store = new SteppingStore(new FileStore(Path.of(arguments[0]), clock));
        Stores stores = Stores.of(store, clock);
        DnsResolver resolver = DnsResolver.of(List.of("127.0.0.1:" + arguments[3]));
        DnsProviders providers = new DnsProviders(null, Map.of(), Map.of(), null, resolver, clock);
        ChallengeService challenges = new ChallengeService(
                stores.main(),
                new Dns01Publisher(providers, resolver, Duration.ofSeconds(1), Duration.ZERO),
                null,
                clock);
        int port = Integer.parseInt(arguments[3]);
        CertificateManager manager = new CertificateManager(
                settings(URI.create(arguments[1]), Path.of(arguments[2])),
                new CertificateManager.Dependencies(
                        stores,
                        challenges,
                        providers,
                        new Diagnoser(resolver, challenges::probe, () -> port, clock),
                        request -> Approval.deny(),
                        VictimMain::report,
                        clock));
        answerChallenges(port, challenges);
        manager.sources().setSites("first", List.of(Site.of(arguments[4])));
        CompletableFuture<Boolean> mayOrder = new CompletableFuture<>();
        manager.start(mayOrder);
        // Waits for the load, which the start gives up on after some seconds of a busy machine.
        manager.greenlock()
                .status()
                .get(0)
                .certificate()
                .ifPresent(stored -> manager.greenlock().get(arguments[4]).join());
        CertifiedKey held = manager.sources().current(arguments[4]);
        System.out.println(
                held == null ? "holds" : "holds " + encode(held.privateKeyPem()) + " " + encode(held.chainPem()));

        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            String[] words = line.split(" ");
            store.staysInSave = Boolean.parseBoolean(words[1]);
            mayOrder.complete(true);
            if (!words[0].equals(arguments[4])) {
                manager.sources().setSites("second", List.of(Site.of(words[0])));
            } else if (held != null) {
                manager.greenlock().renew(RenewalQuery.of(words[0]).forced());
            }
        }
        Runtime.getRuntime().halt(0);
    }

    private static LifecycleSettings settings(URI directory, Path root) throws IOException {
        CaSettings ca =
                new CaSettings(directory, Pem.certificates(Files.readString(root)), null, null, null, "greenlock.acme");
        // High, not lifted: the kills should hit the writing of the budgets too.
        LifecycleSettings.Limits limits = new LifecycleSettings.Limits(1000, 1000, 1000, 1000, 1000);
        return new LifecycleSettings(
                Site.builder("defaults.invalid")
                        .agreeToTerms("true")
                        .keyType(KeyType.EC_P256)
                        .challenges(ChallengeType.HTTP_01)
                        .build(),
                List.of(new LifecycleSettings.Ca(ca, Duration.ofSeconds(60), null, limits)),
                new LifecycleSettings.Renewal(null, null),
                new LifecycleSettings.OnDemand(
                        Duration.ofSeconds(30), false, Duration.ofSeconds(5), Duration.ZERO, 1, 1),
                LifecycleSettings.Domains.DEFAULTS,
                false,
                true,
                null,
                "victim");
    }

    private static void answerChallenges(int port, ChallengeService challenges) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
        String path = "/.well-known/acme-challenge/";
        server.createContext(path, exchange -> {
            String answer = challenges
                    .httpAnswer(exchange.getRequestURI().getPath().substring(path.length()))
                    .join()
                    .orElse(null);
            byte[] body = String.valueOf(answer).getBytes(UTF_8);
            exchange.sendResponseHeaders(answer == null ? 404 : 200, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        server.start();
    }

    private static void report(GreenlockEvent event) {
        if (event instanceof GreenlockEvent.Failed failed) {
            System.out.println("failed " + failed.message());
        }
    }

    private static String encode(String pem) {
        return Base64.getEncoder().encodeToString(pem.getBytes(UTF_8));
    }

    /** Prints each write between taking a certificate's lease and giving it back. */
    private static final class SteppingStore implements CertificateStore {

        private final FileStore files;
        private volatile boolean ordering;
        volatile boolean staysInSave;

        SteppingStore(FileStore files) {
            this.files = files;
        }

        @Override
        public boolean replace(String key, byte[] expected, byte[] value) {
            boolean save = key.contains("/certificates/");
            if (ordering) {
                System.out.println(save ? "step save" : "step " + key);
            }
            // One save is over too soon to be hit at will. This does it and undoes it until the kill comes.
            while (save && staysInSave) {
                if (!files.replace(key, expected, value) || !files.replace(key, value, expected)) {
                    System.out.println("failed to swap " + key);
                }
            }
            return files.replace(key, expected, value);
        }

        @Override
        public boolean lease(String name, String token, Duration duration) {
            ordering |= name.contains("/certificates/");
            return files.lease(name, token, duration);
        }

        @Override
        public void release(String name, String token) {
            if (name.contains("/certificates/")) {
                System.out.println("step last");
                new CompletableFuture<>().join();
            }
            files.release(name, token);
        }

        @Override
        public Optional<byte[]> read(String key) {
            return files.read(key);
        }

        @Override
        public List<String> list(String folder, String after, int limit) {
            return files.list(folder, after, limit);
        }
    }
}
