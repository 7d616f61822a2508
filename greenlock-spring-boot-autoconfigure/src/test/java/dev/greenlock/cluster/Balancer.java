package dev.greenlock.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;

/** A round-robin TCP balancer on loopback. It notes each connection's first bytes, and can hold chosen ones up. */
final class Balancer implements AutoCloseable {

    /** @param opening the request's head or the ClientHello, a character for each byte */
    record Passed(int backend, String opening) {}

    private final ServerSocket listener;
    private final List<Integer> backends;
    private final AtomicInteger turn = new AtomicInteger();
    private final List<Passed> passed = new CopyOnWriteArrayList<>();
    private final Map<String, CompletableFuture<Boolean>> holds = new ConcurrentHashMap<>();
    private final Set<String> held = ConcurrentHashMap.newKeySet();
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final ExecutorService threads = Executors.newCachedThreadPool();

    Balancer(int port, List<Integer> backends) throws IOException {
        this.listener = new ServerSocket(port, 1000, InetAddress.getLoopbackAddress());
        this.backends = new CopyOnWriteArrayList<>(backends);
        threads.execute(this::accept);
    }

    int port() {
        return listener.getLocalPort();
    }

    List<Passed> passed() {
        return passed;
    }

    /** As a failed health check would. */
    void takeOut(int backend) {
        backends.remove(Integer.valueOf(backend));
    }

    /** Connections that mention the name wait for {@link #pass} or {@link #drop}. */
    void hold(String name) {
        holds.put(name, new CompletableFuture<>());
    }

    boolean isHolding(String name) {
        return held.contains(name);
    }

    void pass(String name) {
        holds.remove(name).complete(true);
    }

    void drop(String name) {
        holds.remove(name).complete(false);
    }

    private void accept() {
        try {
            while (true) {
                Socket client = listener.accept();
                sockets.add(client);
                threads.execute(() -> forward(client));
            }
        } catch (IOException | RejectedExecutionException closed) {
            // The test is over.
        }
    }

    private void forward(Socket client) {
        try (client) {
            byte[] first = new byte[16_384];
            int length = client.getInputStream().read(first);
            String opening = new String(first, 0, Math.max(0, length), ISO_8859_1);
            if (length < 0 || !mayPass(opening)) {
                return;
            }
            List<Integer> live = List.copyOf(backends);
            int port = live.get(turn.getAndIncrement() % live.size());
            passed.add(new Passed(port, opening));
            try (Socket backend = new Socket(InetAddress.getLoopbackAddress(), port)) {
                client.setTcpNoDelay(true);
                backend.setTcpNoDelay(true);
                backend.getOutputStream().write(first, 0, length);
                threads.execute(() -> copy(client, backend));
                backend.getInputStream().transferTo(client.getOutputStream());
            }
        } catch (IOException | RejectedExecutionException ended) {
            // The client sees its connection close.
        } finally {
            sockets.remove(client);
        }
    }

    private boolean mayPass(String opening) {
        for (Map.Entry<String, CompletableFuture<Boolean>> hold : holds.entrySet()) {
            if (opening.contains(hold.getKey())) {
                held.add(hold.getKey());
                return hold.getValue().join();
            }
        }
        return true;
    }

    private static void copy(Socket client, Socket backend) {
        try (backend) {
            client.getInputStream().transferTo(backend.getOutputStream());
        } catch (IOException ended) {
            // Closing the backend ends the other direction too.
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        holds.values().forEach(hold -> hold.complete(false));
        threads.shutdownNow();
        for (Socket socket : sockets) {
            socket.close();
        }
    }
}
