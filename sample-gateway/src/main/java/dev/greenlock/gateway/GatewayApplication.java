package dev.greenlock.gateway;

import dev.greenlock.Approval;
import dev.greenlock.DomainApprover;
import java.net.InetSocketAddress;
import java.util.Locale;
import java.util.Objects;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cloud.gateway.filter.headers.HttpHeadersFilter;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpHeaders;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.WebClientResponseException;

@SpringBootApplication
public class GatewayApplication {

    public static void main(String[] args) {
        SpringApplication.run(GatewayApplication.class, args);
    }

    @Bean
    DomainApprover customers(@Value("${backend}") String backend) {
        WebClient client = WebClient.create(backend);
        return request -> {
            try {
                client.get()
                        .uri("/domains?domain={name}", request.serverName())
                        .retrieve()
                        .onStatus(status -> !status.is2xxSuccessful(), answer -> answer.createException())
                        .toBodilessEntity()
                        .block();
                return Approval.allow();
            } catch (WebClientResponseException.NotFound e) {
                return Approval.deny();
            }
        };
    }

    @Bean
    HttpHeadersFilter visitorHeaders() {
        return (incoming, exchange) -> {
            InetSocketAddress visitor =
                    Objects.requireNonNull(exchange.getRequest().getRemoteAddress());
            HttpHeaders headers = new HttpHeaders();
            incoming.forEach((name, values) -> {
                if (!name.toLowerCase(Locale.ROOT).startsWith("x-forwarded-") && !name.equalsIgnoreCase("forwarded")) {
                    headers.addAll(name, values);
                }
            });
            headers.set("X-Forwarded-For", visitor.getAddress().getHostAddress());
            headers.set("X-Forwarded-Proto", exchange.getRequest().getURI().getScheme());
            return headers;
        };
    }
}
