package dev.greenlock.internal.tls;

import dev.greenlock.internal.support.SettingException;
import java.security.GeneralSecurityException;
import java.time.Clock;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** The TLS implementations that greenlock.tls.engine chooses from. */
public enum TlsEngine {

    /** The JDK's own. */
    JSSE,

    /** Native, and cheaper per handshake. Needs greenlock-spring-boot-starter-boringssl. */
    BORINGSSL;

    /** The engines of one port. The JDK's cannot share their sessions. */
    public SslEngineFactory create(SslEngineFactory.Settings settings, Clock clock, @Nullable SessionSharing sharing)
            throws GeneralSecurityException {
        if (this == JSSE) {
            return new JsseEngineFactory(settings, clock);
        }
        require("io.netty.handler.ssl.OpenSsl", "io.netty:netty-handler");
        require("io.netty.internal.tcnative.SSL", "io.netty:netty-tcnative-boringssl-static");
        return BoringSslEngineFactory.of(settings, clock, sharing);
    }

    private static void require(String className, String dependency) {
        if (!ClassUtils.isPresent(className, TlsEngine.class.getClassLoader())) {
            throw unusable(
                    dependency + " is not on the class path.",
                    "Add the dependency dev.greenlock:greenlock-spring-boot-starter-boringssl, which brings"
                            + " io.netty:netty-handler and io.netty:netty-tcnative-boringssl-static",
                    null);
        }
    }

    /** @param remedy a sentence without its full stop */
    static SettingException unusable(String reason, String remedy, @Nullable Throwable cause) {
        return new SettingException(
                "greenlock.tls.engine is boringssl, but " + reason,
                remedy + ", or set greenlock.tls.engine=jsse.",
                cause);
    }
}
