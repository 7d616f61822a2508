package dev.greenlock.testing;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;

/**
 * Stands before Pebble and passes it one request at a time, since Pebble deadlocks otherwise. It also plays a CA that
 * is far away, rate-limited or failing. The benchmarks compile it too, so it uses only the JDK.
 *
 * <pre>{@code
 * pebble.proxy().on(NEW_ORDER).once().errorPage(503, "Retry-After: 1");
 * pebble.proxy().on(FINALIZE).times(2).afterPebbleActs().drop();
 * pebble.proxy().roundTrip(Duration.ofMillis(100)).limitPerSecond(7);
 * }</pre>
 */
public final class FaultProxy implements AutoCloseable {

    private final SSLContext tls;
    private final ProxyUpstream upstream;
    private final ServerSocket listener = new ServerSocket();

    /** Each open connection, and the end of the thread that serves it. */
    private final Map<Socket, CompletableFuture<Boolean>> clients = new ConcurrentHashMap<>();

    private final ExecutorService threads = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "fault-proxy");
        thread.setDaemon(true);
        return thread;
    });

    private final List<ProxyFault> faults = new ArrayList<>();
    private final List<ProxiedRequest> requests = new ArrayList<>();
    private final Deque<Long> admitted = new ArrayDeque<>();
    private int perSecond = Integer.MAX_VALUE;
    private volatile Duration roundTrip = Duration.ZERO;

    /** Pebble must be listening already. The proxy presents Pebble's certificate, so clients trust the same file. */
    public FaultProxy(InetSocketAddress address, InetSocketAddress pebble, Path certificate, Path key)
            throws IOException {
        tls = ProxyUpstream.tls(certificate, key);
        upstream = new ProxyUpstream(pebble, tls);
        listener.bind(address, 1024);
        threads.execute(this::accept);
    }

    /** Begins a fault for requests to these endpoints, or to any if none is given. */
    public ProxyFault on(AcmeEndpoint... endpoints) {
        return new ProxyFault(List.of(endpoints), this::install);
    }

    /** Adds this to every request, and twice this to a new connection, for the handshakes of TCP and TLS 1.3. */
    public FaultProxy roundTrip(Duration time) {
        roundTrip = time;
        return this;
    }

    /** Admits this many requests in any second, and answers the rest with a 429 in HTML and no Retry-After. */
    public synchronized FaultProxy limitPerSecond(int count) {
        perSecond = count;
        admitted.clear();
        return this;
    }

    /** Ends the faults, the distance and the limit, and releases what is held. The record of requests stays. */
    public synchronized void reset() {
        faults.forEach(ProxyFault::end);
        faults.clear();
        roundTrip(Duration.ZERO).limitPerSecond(Integer.MAX_VALUE);
    }

    /** The requests to these endpoints, or to any if none is given, in the order of their arrival. */
    public synchronized List<ProxiedRequest> requests(AcmeEndpoint... endpoints) {
        List<AcmeEndpoint> wanted = List.of(endpoints);
        return requests.stream()
                .filter(request -> wanted.isEmpty() || wanted.contains(request.endpoint()))
                .toList();
    }

    public synchronized void forgetRequests() {
        requests.clear();
    }

    /**
     * For the next test on a shared Pebble: resets, closes every connection and forgets the requests. Returns once
     * nothing that an earlier client sent can still reach Pebble.
     */
    public void startAfresh() {
        reset();
        clients.forEach((client, served) -> {
            abort(client);
            served.join();
        });
        forgetRequests();
    }

    private synchronized void install(ProxyFault fault) {
        faults.add(fault);
    }

    private void accept() {
        try {
            for (int count = 1; ; count++) {
                Socket client = listener.accept();
                int connection = count;
                clients.put(client, new CompletableFuture<>());
                threads.execute(() -> serve(client, connection));
            }
        } catch (IOException | RejectedExecutionException e) {
            if (!listener.isClosed()) {
                throw new IllegalStateException("The proxy stopped accepting connections.", e);
            }
        } finally {
            clients.keySet().forEach(FaultProxy::abort);
        }
    }

    private void serve(Socket client, int connection) {
        try {
            client.setTcpNoDelay(true);
            travel(roundTrip.multipliedBy(2));
            SSLSocket socket = (SSLSocket) tls.getSocketFactory().createSocket(client, null, false);
            InputStream in = new BufferedInputStream(socket.getInputStream());
            while (true) {
                ProxyMessage message = ProxyMessage.read(in, false);
                Duration oneWay = roundTrip.dividedBy(2);
                travel(oneWay);
                ProxiedRequest request = new ProxiedRequest(message, connection);
                ProxyMessage answer;
                try {
                    answer = answer(request);
                } finally {
                    travel(oneWay);
                }
                request.answered(answer.status());
                answer.write(socket.getOutputStream(), message.isHead());
            }
        } catch (IOException | InterruptedException ended) {
            // The client left, a fault dropped it, or the proxy is closing.
        } finally {
            abort(client);
            Optional.ofNullable(clients.remove(client)).ifPresent(served -> served.complete(true));
        }
    }

    private ProxyMessage answer(ProxiedRequest request) throws IOException, InterruptedException {
        Optional<ProxyFault> fault;
        synchronized (this) {
            requests.add(request);
            if (!admit()) {
                return ProxyFault.page(429);
            }
            fault = faults.stream().filter(it -> it.claim(request.endpoint())).findFirst();
        }
        ProxyFault.Forward forward = () -> request.forwardOnce(upstream);
        return fault.isPresent() ? fault.get().apply(forward) : forward.answer();
    }

    private boolean admit() {
        long now = System.nanoTime();
        while (!admitted.isEmpty() && now - admitted.getFirst() >= TimeUnit.SECONDS.toNanos(1)) {
            admitted.removeFirst();
        }
        return admitted.size() < perSecond && admitted.add(now);
    }

    private static void travel(Duration time) throws InterruptedException {
        TimeUnit.NANOSECONDS.sleep(time.toNanos());
    }

    /** Closes with a TCP reset. */
    private static void abort(Socket client) {
        try (client) {
            client.setSoLinger(true, 0);
        } catch (IOException closedAlready) {
            // Then there is nothing to reset.
        }
    }

    /** Resets the open connections; new ones are refused. */
    @Override
    public void close() {
        try {
            listener.close();
            upstream.close();
            threads.shutdownNow();
            clients.keySet().forEach(FaultProxy::abort);
            // The port stays open until the thread that accepts has left it.
            threads.awaitTermination(1, TimeUnit.MINUTES);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
