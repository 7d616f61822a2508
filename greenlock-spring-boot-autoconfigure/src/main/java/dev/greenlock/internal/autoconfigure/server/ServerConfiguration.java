package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.internal.autoconfigure.properties.HttpProperties;
import dev.greenlock.internal.autoconfigure.properties.OnDemandProperties;
import dev.greenlock.internal.autoconfigure.properties.TlsProperties;
import dev.greenlock.internal.autoconfigure.testguard.TestGuard;
import dev.greenlock.internal.http.AcmeChallengeController;
import dev.greenlock.internal.http.HttpChallenges;
import dev.greenlock.internal.http.HttpsRedirect;
import dev.greenlock.internal.http.PassThroughPaths;
import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.lifecycle.StartupStep;
import dev.greenlock.internal.lifecycle.handshake.ServerCertificates;
import dev.greenlock.internal.server.ServerAdapter;
import dev.greenlock.internal.server.TlsContexts;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.internal.tls.CertificateSelector;
import dev.greenlock.internal.tls.ParkedHandshakes;
import dev.greenlock.internal.tls.SslEngineFactory;
import dev.greenlock.internal.tls.TlsAlpnChallenges;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnNotWebApplication;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;
import org.springframework.util.ReflectionUtils;

/**
 * The web server. It is built before the application's other beans, so whatever leads to the lifecycle, and with it to
 * the approver's repositories, is looked up only when the ports open.
 */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties({HttpProperties.class, TlsProperties.class, OnDemandProperties.class})
@Import({
    ProxyProtocolConfiguration.class,
    TomcatConfiguration.class,
    JettyConfiguration.class,
    NettyConfiguration.class,
})
public class ServerConfiguration {

    private static final int LAST_PORT = 65_535;

    /** The server's adapter reports to it. */
    @Bean
    @ConditionalOnWebApplication
    ServerPorts greenlockPorts() {
        return new ServerPorts();
    }

    @Bean
    @ConditionalOnNotWebApplication
    ServerPorts greenlockNoPorts() {
        return ServerPorts.none();
    }

    @Bean
    ServingCheck greenlockServingCheck(ListableBeanFactory beans) {
        return new ServingCheck(beans);
    }

    /** After the steps that add sites. A test without a CA has had its HTTPS turned off by us. */
    @Bean
    StartupStep greenlockPortsCheck(ServingCheck check, ServerPorts ports, Environment environment) {
        return () -> {
            if (!TestGuard.isOffline(environment)) {
                var unused = ports.ready().thenRun(() -> check.checkPorts(ports));
            }
        };
    }

    @Bean
    ParkedHandshakes greenlockParking(OnDemandProperties onDemand, GreenlockClock clock) {
        if (onDemand.getMaxWaiting() < 0) {
            throw new SettingException(
                    "greenlock.on-demand.max-waiting is negative.", "Set it to how many handshakes may wait, or to 0.");
        }
        Duration wait = within("on-demand.wait", onDemand.getWait(), true, Duration.ofHours(1), "1h");
        return new ParkedHandshakes(wait, onDemand.getMaxWaiting(), clock.clock());
    }

    /** In a WAR, the context is given the container's servlet context from the start, and makes no server. */
    @Bean
    static BeanFactoryPostProcessor greenlockWarCheck(ApplicationContext context) {
        return beans -> {
            // By name, because the context's class depends on the Boot line and on what the WAR leaves out.
            Method getter = ReflectionUtils.findMethod(context.getClass(), "getServletContext");
            Object servletContext = getter == null ? null : ReflectionUtils.invokeMethod(getter, context);
            if (servletContext != null && !isMock(servletContext)) {
                throw new SettingException(
                        "Greenlock needs an embedded web server, and this application is deployed as a WAR in a"
                                + " container that owns the ports.",
                        "Run it with java -jar, or set greenlock.enabled=false.");
            }
        };
    }

    private static boolean isMock(Object servletContext) {
        return Stream.<Class<?>>iterate(servletContext.getClass(), Objects::nonNull, Class::getSuperclass)
                .anyMatch(type -> type.getName().equals("org.springframework.mock.web.MockServletContext"));
    }

    /** A bare number is milliseconds to Boot, which no one means here. */
    private static Duration within(String property, Duration time, boolean mayBeZero, Duration most, String mostText) {
        if ((mayBeZero && time.isZero()) || (time.toMillis() >= 100 && time.compareTo(most) <= 0)) {
            return time;
        }
        throw new SettingException(
                "greenlock." + property + " is " + time.toMillis() + "ms, which is not between 100ms and " + mostText
                        + ".",
                "Set it to a time with its unit, such as 30s.");
    }

    private static int port(String property, int port, int least) {
        if (port < least || port > LAST_PORT) {
            throw new SettingException(
                    "greenlock.http." + property + " is " + port + ", which is not a port.",
                    "Set it to a number from " + least + " to " + LAST_PORT + ".");
        }
        return port;
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.web.server.WebServerFactoryCustomizer")
    static class AnyServer {

        @Bean
        ServerCustomizer greenlockServerCustomizer(
                ObjectProvider<ServerAdapter> adapters,
                ObjectProvider<TlsContexts> contexts,
                HttpProperties http,
                Environment environment) {
            port("port", http.getPort(), -1);
            return new ServerCustomizer(adapters, contexts, http, environment);
        }

        @Bean
        CertificateSelector greenlockCertificateSelector(
                ServerCertificates certificates, TlsAlpnChallenges answers, ParkedHandshakes parking) {
            return new CertificateSelector(certificates, answers, parking);
        }

        @Bean
        AcmeChallengeController greenlockChallengeController(HttpChallenges answers) {
            return new AcmeChallengeController(answers);
        }

        @Bean
        HttpsRedirect greenlockHttpsRedirect(
                ServerCertificates certificates,
                ServerPorts ports,
                HttpProperties http,
                OnDemandProperties onDemand,
                Environment environment) {
            Integer port = http.getRedirectPort();
            // The second is the name since Boot 4.2.
            List<String> strategies = Stream.of(
                            "server.forward-headers-strategy", "server.request.header.forwarded.strategy")
                    .map(key -> environment.getProperty(key, "").strip().toLowerCase(Locale.ROOT))
                    .toList();
            // Tomcat's valve is also turned on by naming its header.
            boolean valve = Stream.of("protocol-header", "remote-ip-header")
                    .anyMatch(key -> !environment
                            .getProperty("server.tomcat.remoteip." + key, "")
                            .isBlank());
            return new HttpsRedirect(
                    certificates,
                    ports,
                    new HttpsRedirect.Settings(
                            port == null ? null : port("redirect-port", port, 1),
                            strategies.contains("framework"),
                            !strategies.contains("framework") && (strategies.contains("native") || valve),
                            onDemand.getApproverTimeout()));
        }

        @Bean
        RequestRouter greenlockRequestRouter(
                AcmeChallengeController challenges, HttpsRedirect redirect, HttpProperties http) {
            return new RequestRouter(challenges, redirect, new PassThroughPaths(http.getPassThrough()));
        }

        @Bean
        TlsContexts greenlockTlsContexts(
                ObjectProvider<CertificateSelector> selector,
                ObjectProvider<Stores> stores,
                ServingCheck check,
                ServerPorts ports,
                TlsProperties tls,
                GreenlockClock clock) {
            return new TlsContexts(
                    selector::getObject,
                    () -> Optional.ofNullable(tls.isShareSessions() ? stores.getIfAvailable() : null)
                            .map(Stores::main),
                    (prefix, settings) -> {
                        check.checkTls(prefix, settings);
                        if (prefix.equals("server.ssl")) {
                            ports.setNeedsClientCertificate(settings.clientAuth() == SslEngineFactory.ClientAuth.NEED);
                        }
                    },
                    tls.getEngine(),
                    within("tls.handshake-timeout", tls.getHandshakeTimeout(), false, Duration.ofHours(1), "1h"),
                    within("tls.session-timeout", tls.getSessionTimeout(), true, Duration.ofDays(7), "7d"),
                    clock.clock());
        }
    }
}
