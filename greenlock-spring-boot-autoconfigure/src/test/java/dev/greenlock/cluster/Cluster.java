package dev.greenlock.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.testing.Databases;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Three JVMs on one store, behind balancers for both ports, through which a Pebble of their own validates. */
final class Cluster implements AutoCloseable {

    enum Store {
        FILE,
        POSTGRESQL,
        MARIADB,
        REDIS
    }

    final Store store;
    final List<Node> nodes = new ArrayList<>();
    final Pebble pebble;
    final Balancer http;
    final Balancer https;
    final TlsClient client;
    private final Databases database;

    Cluster(Store store, Path folder) throws IOException {
        this.store = store;
        Files.createDirectories(folder);
        database = store == Store.FILE ? null : Databases.start(Databases.Kind.valueOf(store.name()));
        pebble = Pebble.builder().start();
        client = TlsClient.trusting(pebble.root());
        for (int i = 0; i < 3; i++) {
            TestApp.Builder settings = TestApp.builder(folder.resolve(database == null ? "shared" : "own" + i))
                    .ca(pebble)
                    .ports(FreePorts.next(), FreePorts.next())
                    .properties("greenlock.renewal.check-interval=1s", "greenlock.on-demand.wait=80s");
            if (database != null) {
                settings.with(store == Store.REDIS ? TestApp.Feature.REDIS : TestApp.Feature.JDBC)
                        .properties(database.properties().toArray(String[]::new));
            }
            nodes.add(new Node(settings, folder.resolve("node" + i + ".log")));
        }
        http = new Balancer(
                pebble.httpPort(), nodes.stream().map(Node::httpPort).toList());
        https = new Balancer(
                pebble.tlsPort(), nodes.stream().map(Node::httpsPort).toList());
    }

    void takeOut(Node node) {
        http.takeOut(node.httpPort());
        https.takeOut(node.httpsPort());
    }

    /** The serial number that a verifying client gets on this port, with the page. */
    String served(int port, String name) throws IOException {
        try (TlsClient.Connection connection = client.connect(port, name)) {
            assertThat(connection.get("/").body()).isEqualTo("hello");
            return connection.certificate().getSerialNumber().toString(16);
        }
    }

    @Override
    public void close() throws IOException {
        nodes.forEach(Node::close);
        nodes.forEach(node -> System.out.println("A node on " + store + ":\n" + node.log()));
        http.close();
        https.close();
        pebble.close();
        if (database != null) {
            database.close();
        }
    }
}
