package dev.greenlock.internal.store.remote;

import static org.awaitility.Awaitility.await;

import dev.greenlock.contract.CertificateStoreContract;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.store.CertificateStores;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.Servers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** A cluster of one node, which refuses a script whose keys lie in different slots as any cluster does. */
class RedisClusterStoreIT extends CertificateStoreContract {

    private static ServerProcess server;
    private static LettuceConnectionFactory connections;

    @BeforeAll
    static void startServer(@TempDir Path folder) throws IOException {
        int port = FreePorts.next();
        int bus = FreePorts.next();
        Files.writeString(
                folder.resolve("nodes.conf"),
                "a".repeat(40) + " 127.0.0.1:" + port + "@" + bus
                        + " myself,master - 0 0 1 connected 0-16383\nvars currentEpoch 1 lastVoteEpoch 0\n");
        server = ServerProcess.start(
                        folder.resolve("log"),
                        Map.of(),
                        List.of(
                                Servers.require("redis-server").toString(),
                                "--bind",
                                "127.0.0.1",
                                "--port",
                                "" + port,
                                "--dir",
                                folder.toString(),
                                "--save",
                                "",
                                "--cluster-enabled",
                                "yes",
                                "--cluster-port",
                                "" + bus,
                                "--cluster-announce-ip",
                                "127.0.0.1"))
                .awaitPort(port);
        await().atMost(Duration.ofMinutes(1)).until(() -> server.output().contains("Cluster state changed: ok"));
        connections = new LettuceConnectionFactory(new RedisClusterConfiguration(List.of("127.0.0.1:" + port)));
        connections.afterPropertiesSet();
    }

    @AfterAll
    static void stopServer() {
        if (connections != null) {
            connections.destroy();
        }
        if (server != null) {
            server.close();
        }
    }

    @Override
    protected CertificateStore connect() {
        return CertificateStores.redis(connections, "contract");
    }
}
