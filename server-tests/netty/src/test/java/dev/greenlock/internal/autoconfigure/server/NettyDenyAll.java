package dev.greenlock.internal.autoconfigure.server;

import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpStatus;
import org.springframework.security.config.annotation.web.reactive.EnableWebFluxSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.authentication.HttpStatusServerEntryPoint;
import org.springframework.web.server.WebFilter;

/** {@link ServerUnderTest#denyAll} for WebFlux. */
@EnableWebFluxSecurity
class NettyDenyAll {

    @Bean
    SecurityWebFilterChain denyAll(ServerHttpSecurity http) {
        return http.authorizeExchange(exchanges -> exchanges.anyExchange().denyAll())
                .exceptionHandling(failures ->
                        failures.authenticationEntryPoint(new HttpStatusServerEntryPoint(HttpStatus.FORBIDDEN)))
                .build();
    }

    @Bean
    WebFilter refuseAll() {
        return (exchange, chain) -> {
            exchange.getResponse().setRawStatusCode(418);
            return exchange.getResponse().setComplete();
        };
    }
}
