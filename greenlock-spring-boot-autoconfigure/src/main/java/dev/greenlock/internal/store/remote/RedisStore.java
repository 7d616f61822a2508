package dev.greenlock.internal.store.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.CertificateStore;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.ReturnType;

/**
 * A string for each record, a sorted set of their keys, and an expiring string for each lease. The prefix is a hash
 * tag, so that in a cluster one script can reach them all. Reads are scripts too, which keeps them off replicas.
 */
public final class RedisStore implements CertificateStore, AutoCloseable {

    private static final String READ = "return redis.call('GET', KEYS[1])";

    // A value is sent with '=' before it, so that the empty argument can mean "absent".
    private static final String REPLACE = """
            local current = redis.call('GET', KEYS[1])
            if (current and '=' .. current or '') ~= ARGV[2] then return 0 end
            if ARGV[3] == '' then
              redis.call('DEL', KEYS[1])
              redis.call('ZREM', KEYS[2], ARGV[1])
            else
              redis.call('ZADD', KEYS[2], 0, ARGV[1])
              redis.call('SET', KEYS[1], string.sub(ARGV[3], 2))
            end
            return 1""";

    private static final String LIST =
            "return redis.call('ZRANGEBYLEX', KEYS[1], ARGV[1], ARGV[2], 'LIMIT', 0, ARGV[3])";

    private static final String LEASE = """
            local holder = redis.call('GET', KEYS[1])
            if holder and holder ~= ARGV[1] then return 0 end
            redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
            return 1""";

    private static final String RELEASE = """
            if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end
            return redis.call('DEL', KEYS[1])""";

    private final RedisConnectionFactory connections;
    private final String prefix;
    private final RemoteCalls calls = new RemoteCalls(
            "Redis", () -> "Check that Redis is up, and that the RedisConnectionFactory can reach it and run scripts.");

    public RedisStore(RedisConnectionFactory connections, String keyPrefix) {
        if (!keyPrefix.matches("[!-z|~]{1,100}")) {
            throw new SettingException(
                    "greenlock.store.redis.key-prefix is " + Printable.quote(keyPrefix)
                            + ", which cannot be a hash tag.",
                    "Use 1 to 100 ASCII characters without spaces or braces, such as myapp:greenlock.");
        }
        this.connections = connections;
        this.prefix = "{" + keyPrefix + "}:";
    }

    @Override
    public Optional<byte[]> read(String key) {
        return eval("read " + key, READ, ReturnType.VALUE, 1, key("record:" + key))
                .map(byte[].class::cast);
    }

    @Override
    public boolean replace(String key, byte @Nullable [] expected, byte @Nullable [] value) {
        return succeeds(
                "write " + key,
                REPLACE,
                2,
                key("record:" + key),
                key("index"),
                bytes(key),
                tagged(expected),
                tagged(value));
    }

    @Override
    public List<String> list(String folder, @Nullable String after, int limit) {
        Object keys = eval(
                        "list '" + folder + "'",
                        LIST,
                        ReturnType.MULTI,
                        1,
                        key("index"),
                        bytes("(" + StoreKeys.lowerBound(folder, after)),
                        bytes("(" + StoreKeys.upperBound(folder)),
                        bytes(Math.max(0, limit)))
                .orElseThrow();
        return ((List<?>) keys)
                .stream().map(key -> new String((byte[]) key, UTF_8)).toList();
    }

    @Override
    public boolean lease(String name, String token, Duration duration) {
        return succeeds(
                "lease " + name, LEASE, 1, key("lease:" + name), bytes(token), bytes(Math.max(1, duration.toMillis())));
    }

    @Override
    public void release(String name, String token) {
        succeeds("release " + name, RELEASE, 1, key("lease:" + name), bytes(token));
    }

    @Override
    public void close() {
        calls.close();
    }

    private boolean succeeds(String what, String script, int keys, byte[]... keysAndArguments) {
        return eval(what, script, ReturnType.INTEGER, keys, keysAndArguments)
                .orElseThrow()
                .equals(1L);
    }

    private Optional<Object> eval(String what, String script, ReturnType type, int keys, byte[]... keysAndArguments) {
        return calls.call(what, () -> {
            try (RedisConnection connection = connections.getConnection()) {
                Object result = connection.scriptingCommands().eval(bytes(script), type, keys, keysAndArguments);
                return Optional.ofNullable(result);
            }
        });
    }

    private byte[] key(String name) {
        return bytes(prefix + name);
    }

    private static byte[] bytes(Object value) {
        return value.toString().getBytes(UTF_8);
    }

    private static byte[] tagged(byte @Nullable [] value) {
        return value == null
                ? new byte[0]
                : ByteBuffer.allocate(value.length + 1)
                        .put((byte) '=')
                        .put(value)
                        .array();
    }
}
