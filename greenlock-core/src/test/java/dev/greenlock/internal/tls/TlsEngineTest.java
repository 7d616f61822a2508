package dev.greenlock.internal.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each case runs in a class loader of its own, which lacks some jars. */
class TlsEngineTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            netty-          | io.netty:netty-handler is not on the class path
            netty-handler   | io.netty:netty-handler is not on the class path
            netty-tcnative  | io.netty:netty-tcnative-boringssl-static is not on the class path
            boringssl       | its native library could not be loaded on
            """)
    void withoutAJarOrThePlatformsLibraryTheDependencyIsNamed(String missing, String reason) {
        assertThatThrownBy(() -> create("BORINGSSL", missing))
                .hasMessageStartingWith("greenlock.tls.engine is boringssl, but " + reason)
                .hasMessageContainingAll("greenlock-spring-boot-starter-boringssl", "greenlock.tls.engine=jsse")
                .extracting(failure -> failure.getClass().getSimpleName())
                .isEqualTo("SettingException");
    }

    @Test
    void theDefaultEngineNeedsNoNetty() throws Exception {
        assertThat(create("JSSE", "netty-")).isEqualTo("JsseEngineFactory");
    }

    private static Object create(String engine, String missing) throws Exception {
        try (URLClassLoader loader = without(missing)) {
            Object creation = loader.loadClass(Creation.class.getName())
                    .getConstructor(String.class)
                    .newInstance(engine);
            return ((Callable<?>) creation).call();
        }
    }

    private static URLClassLoader without(String jars) throws IOException {
        List<URL> urls = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
            if (!new File(entry).getName().contains(jars)) {
                urls.add(new File(entry).toURI().toURL());
            }
        }
        return new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
    }

    public record Creation(String engine) implements Callable<String> {

        @Override
        public String call() throws Exception {
            SslEngineFactory.Settings settings = new SslEngineFactory.Settings(
                    List.of("TLSv1.2"),
                    List.of("TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256"),
                    false,
                    List.of(),
                    SslEngineFactory.ClientAuth.NONE,
                    List.of(),
                    Duration.ofHours(1),
                    -1);
            SslEngineFactory engines = TlsEngine.valueOf(engine).create(settings, Clock.systemUTC(), null);
            engines.close();
            return engines.getClass().getSimpleName();
        }
    }
}
