package dev.greenlock.webflux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import jakarta.servlet.http.HttpServletRequest;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.reactive.config.EnableWebFlux;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import reactor.core.publisher.Mono;

/** The real starter beside spring-boot-starter-webflux. */
@ExtendWith(OutputCaptureExtension.class)
class WebStackIT {

    private static final String STARTER = "greenlock-spring-boot-starter-webflux";

    @TempDir
    Path store;

    @EnableAutoConfiguration
    static class Application {}

    @RestController
    static class Plain {
        @GetMapping("/")
        String hello() {
            return "hello";
        }
    }

    static class Filtered extends Plain {
        @Bean
        WebFilter deny() {
            return (exchange, chain) -> {
                exchange.getResponse().setStatusCode(HttpStatus.UNAUTHORIZED);
                return exchange.getResponse().setComplete();
            };
        }
    }

    static class Routed {
        @Bean
        RouterFunction<ServerResponse> routes() {
            return RouterFunctions.route()
                    .GET("/", request -> ServerResponse.ok().build())
                    .build();
        }
    }

    @EnableWebFlux
    static class Enabled {}

    @RestController
    static class TakesExchange {
        @GetMapping("/")
        String hello(ServerWebExchange exchange) {
            return exchange.getLogPrefix();
        }
    }

    @RestController
    static class AllReactive {
        @GetMapping("/")
        Mono<String> hello() {
            return Mono.just("hello");
        }
    }

    static class UsesWebClient extends Plain {
        @Bean
        WebClient client() {
            return WebClient.create();
        }

        @GetMapping("/later")
        Mono<String> later() {
            return Mono.just("later");
        }
    }

    @RestController
    static class TakesServletRequest {
        @GetMapping("/")
        Mono<String> hello(HttpServletRequest request) {
            return Mono.just(request.getMethod());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"greenlock.domains=a.test", "greenlock.domains=", "greenlock.enabled=false"})
    void aWebFilterStopsTheStartBeforeThereIsAServerWhetherGreenlockIsActiveOrNot(
            String setting, CapturedOutput output) {
        assertThatThrownBy(() -> start(Filtered.class, "--" + setting)).hasMessageContaining(STARTER);

        assertThat(output)
                .contains("APPLICATION FAILED TO START", "the bean 'deny' is a WebFilter", STARTER)
                .contains("For WebFlux, replace", "spring.main.web-application-type=servlet")
                .doesNotContain("Tomcat initialized", "\tat ");
        assertThat(store).isEmptyDirectory();
    }

    @ParameterizedTest
    @ValueSource(classes = {Routed.class, Enabled.class, TakesExchange.class, AllReactive.class})
    void everyOtherKindOfWebFluxApplicationIsStopped(Class<?> source) {
        assertThatThrownBy(() -> start(source, "--spring.main.lazy-initialization=true"))
                .hasMessageContainingAll("This is a WebFlux application", STARTER);
    }

    @Test
    void anMvcApplicationThatUsesWebClientStartsAndIsToldItsStack(CapturedOutput output) {
        assertThat(status(UsesWebClient.class)).isEqualTo(200);
        assertThat(output).contains("Tomcat initialized").containsOnlyOnce("runs on Spring MVC and Tomcat");
    }

    @Test
    void anApplicationThatUsesServletTypesStartsWithNoWarning(CapturedOutput output) {
        assertThat(status(TakesServletRequest.class)).isEqualTo(200);
        assertThat(output).doesNotContain(STARTER);
    }

    @Test
    void choosingTheServletStackStartsWithNoWarning(CapturedOutput output) {
        assertThat(status(Filtered.class, "--spring.main.web-application-type=servlet"))
                .isEqualTo(200);
        assertThat(output).doesNotContain(STARTER);
    }

    @Test
    void choosingTheReactiveStackKeepsTheFilterAndWarns(CapturedOutput output) {
        assertThat(status(Filtered.class, "--spring.main.web-application-type=reactive"))
                .isEqualTo(401);
        assertThat(output).contains("Greenlock needs Reactor Netty", STARTER);
    }

    private int status(Class<?> source, String... arguments) {
        try (ConfigurableApplicationContext context = start(source, arguments)) {
            return WebClient.create(
                            "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port"))
                    .get()
                    .exchangeToMono(response -> Mono.just(response.statusCode().value()))
                    .block(Duration.ofSeconds(90));
        }
    }

    private ConfigurableApplicationContext start(Class<?> source, String... arguments) {
        Stream<String> common = Stream.of(
                "--server.address=127.0.0.1",
                "--server.port=0",
                "--server.shutdown=immediate",
                "--greenlock.http.port=0",
                "--greenlock.acme.server=https://127.0.0.1:1/directory",
                "--greenlock.store.directory=" + store);
        return new SpringApplication(Application.class, source)
                .run(Stream.concat(common, Stream.of(arguments)).toArray(String[]::new));
    }
}
