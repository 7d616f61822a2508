package dev.greenlock.internal.autoconfigure.server;

import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletResponse;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.web.SecurityFilterChain;

/** {@link ServerUnderTest#denyAll} for any servlet container. */
@EnableWebSecurity
class ServletDenyAll {

    @Bean
    SecurityFilterChain denyAll(HttpSecurity http) throws Exception {
        return http.authorizeHttpRequests(requests -> requests.anyRequest().denyAll())
                .build();
    }

    @Bean
    Filter refuseAll() {
        return (request, response, chain) -> ((HttpServletResponse) response).setStatus(418);
    }
}
