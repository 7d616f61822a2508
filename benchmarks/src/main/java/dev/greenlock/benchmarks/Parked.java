package dev.greenlock.benchmarks;

import dev.greenlock.benchmarks.Table.Figure;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.DoublePredicate;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;

/** What a crowd that waits for a hanging CA costs the visitors of a known name. */
final class Parked {

    private static final int ROUNDS = 3;

    private Parked() {}

    static void measure(Lab lab, Table table) throws Exception {
        Server server = lab.greenlock();
        Traffic.warmUp(lab, server);
        int least = lab.sizes.parked();
        List<String> known = Collections.nCopies(least, lab.knownName(server));
        lab.client.visit(server, known, 1, 1);
        // A fifth more, since the oldest orders time out and take their visitors with them.
        List<byte[]> hellos = new ArrayList<>();
        for (String name : lab.newNames(server, least * 6 / 5)) {
            hellos.add(clientHello(name));
        }
        Samples.Round p99 = () -> lab.client.visit(server, known, 1, 1).percentile(99);
        lab.pebble.proxy().on().hang();
        try {
            List<Double> millis = Samples.medians(ROUNDS, List.of(p99, () -> whileParked(server, hellos, least, p99)));
            table.atMost(
                    "p99 of a known name while " + Table.count(least) + " first handshakes are parked",
                    Figure.of("%.1f ms", millis.get(1)),
                    Figure.of("idle: %.1f ms", millis.get(0)),
                    2);
        } finally {
            // Or its orders would run during the next row.
            lab.stopShared();
            lab.pebble.proxy().reset();
        }
    }

    private static double whileParked(Server server, List<byte[]> hellos, int least, Samples.Round round)
            throws Exception {
        List<Socket> crowd = new ArrayList<>();
        double result;
        try {
            for (byte[] hello : hellos) {
                Socket socket = new Socket(server.address(), 443);
                crowd.add(socket);
                socket.getOutputStream().write(hello);
            }
            awaitParked(server, parked -> parked >= least);
            result = round.measure();
            if (server.gauge("parked") < least) {
                throw new IOException("fewer than " + least + " handshakes stayed parked for the whole round");
            }
        } finally {
            for (Socket socket : crowd) {
                socket.close();
            }
        }
        awaitParked(server, parked -> parked == 0);
        return result;
    }

    private static void awaitParked(Server server, DoublePredicate expected) throws Exception {
        long start = System.nanoTime();
        while (!expected.test(server.gauge("parked"))) {
            if (Samples.secondsSince(start) > 40) {
                throw new IOException("the number of parked handshakes stayed at " + server.gauge("parked"));
            }
            Thread.sleep(20);
        }
    }

    private static byte[] clientHello(String name) throws IOException, GeneralSecurityException {
        SSLEngine engine = SSLContext.getDefault().createSSLEngine(name, 443);
        engine.setUseClientMode(true);
        ByteBuffer record = ByteBuffer.allocate(engine.getSession().getPacketBufferSize());
        int length = engine.wrap(ByteBuffer.allocate(0), record).bytesProduced();
        return Arrays.copyOf(record.array(), length);
    }
}
