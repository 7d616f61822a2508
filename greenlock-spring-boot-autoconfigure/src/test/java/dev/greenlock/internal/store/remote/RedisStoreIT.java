package dev.greenlock.internal.store.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.contract.CertificateStoreContract;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.Databases;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

class RedisStoreIT extends CertificateStoreContract {

    private static final byte[] VALUE = {1, 2, 3};
    private static Databases server;
    private static LettuceConnectionFactory connections;

    @BeforeAll
    static void startServer() {
        server = Databases.redis();
        connections = factory();
    }

    @AfterAll
    static void stopServer() {
        if (server != null) {
            connections.destroy();
            server.close();
        }
    }

    private static LettuceConnectionFactory factory() {
        LettuceConnectionFactory factory = new LettuceConnectionFactory("127.0.0.1", server.port());
        factory.afterPropertiesSet();
        return factory;
    }

    @Override
    protected CertificateStore connect() {
        return new RedisStore(connections, "contract");
    }

    @Test
    void everyKeyCarriesThePrefixAsItsHashTag() {
        try (RedisStore shop = new RedisStore(connections, "shop:tls");
                RedisStore blog = new RedisStore(connections, "blog")) {
            shop.replace("a/b", null, VALUE);
            shop.lease("a/b", "token", Duration.ofMinutes(5));
            assertThat(blog.list("", null, 10)).isEmpty();
            assertThat(new StringRedisTemplate(connections).keys("*shop*"))
                    .containsExactlyInAnyOrder("{shop:tls}:record:a/b", "{shop:tls}:index", "{shop:tls}:lease:a/b");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a b", "{a}", "}"})
    void aPrefixThatCannotBeAHashTagIsRefused(String prefix) {
        assertThatThrownBy(() -> new RedisStore(connections, prefix))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining("key-prefix");
    }

    @Test
    void whileTheServerIsDownReadsThrowAndThenRecover() {
        LettuceConnectionFactory unused = factory();
        try (RedisStore running = new RedisStore(connections, "outage");
                RedisStore startedMeanwhile = new RedisStore(unused, "outage")) {
            running.replace("a", null, VALUE);
            server.stop();
            try {
                for (RedisStore store : List.of(running, startedMeanwhile)) {
                    assertThatThrownBy(() -> store.read("a"))
                            .isInstanceOf(StoreException.class)
                            .hasMessageStartingWith("The Redis store could not read a: ");
                }
            } finally {
                server.start();
            }
            await().atMost(Duration.ofMinutes(2))
                    .ignoreExceptions()
                    .until(() -> running.read("a").isPresent()
                            && startedMeanwhile.read("a").isPresent());
        } finally {
            unused.destroy();
        }
    }
}
