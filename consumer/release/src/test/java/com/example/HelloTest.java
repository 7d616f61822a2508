package com.example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.boot.test.context.SpringBootTest.WebEnvironment.RANDOM_PORT;

import dev.greenlock.localca.LocalCa;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;

@SpringBootTest(
        webEnvironment = RANDOM_PORT,
        properties = {"greenlock.acme.server=local", "greenlock.on-demand.wait=2m"})
class HelloTest {

    @Test
    void isServedOverHttps(@Autowired LocalCa ca, @LocalServerPort int port) throws Exception {
        HttpClient client = HttpClient.newBuilder().sslContext(ca.sslContext()).build();
        HttpRequest request =
                HttpRequest.newBuilder(URI.create("https://localhost:" + port)).build();

        assertThat(client.send(request, HttpResponse.BodyHandlers.ofString()).body())
                .isEqualTo("hello");
    }
}
