package dev.greenlock.usertests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.boot.test.context.SpringBootTest.WebEnvironment.RANDOM_PORT;

import dev.greenlock.Approval;
import dev.greenlock.DomainApprover;
import dev.greenlock.testing.TestApp;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.web.reactive.server.WebTestClient;

/** A WebFlux application's own test. Each line of Spring Boot has its way to ask for the client. */
@SpringBootTest(
        classes = {TestApp.Application.class, WebTestClientContract.Open.class},
        webEnvironment = RANDOM_PORT,
        properties = {"greenlock.acme.server=local", "server.address=127.0.0.1"})
@DirtiesContext
abstract class WebTestClientContract {

    static class Open {

        @Bean
        DomainApprover nobody() {
            return request -> Approval.deny();
        }

        @Bean
        SecurityWebFilterChain open(ServerHttpSecurity security) {
            return security.build();
        }
    }

    @Test
    void theInjectedClientReachesTheApplicationOverHttps(@Autowired WebTestClient client) {
        var result = client.mutate()
                .responseTimeout(TestApp.PATIENCE)
                .build()
                .get()
                .uri("/")
                .exchange()
                .expectBody(String.class)
                .returnResult();

        assertThat(result.getResponseBody()).isEqualTo("hello");
        assertThat(result.getUrl()).hasScheme("https");
    }
}
