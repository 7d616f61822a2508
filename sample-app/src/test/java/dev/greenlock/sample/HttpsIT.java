package dev.greenlock.sample;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.boot.test.context.SpringBootTest.WebEnvironment.RANDOM_PORT;

import dev.greenlock.CertifiedKey;
import dev.greenlock.Greenlock;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.resttestclient.autoconfigure.AutoConfigureRestTestClient;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.http.MediaType;
import org.springframework.test.web.servlet.client.RestTestClient;

/** How to test over real HTTPS: one property, and the injected client trusts the certificates. */
@SpringBootTest(webEnvironment = RANDOM_PORT, properties = "greenlock.acme.server=local")
@AutoConfigureRestTestClient
class HttpsIT {

    @Autowired
    RestTestClient client;

    @Autowired
    Greenlock greenlock;

    @Test
    void theConfiguredNameIsServedOverHttps() throws Exception {
        CertifiedKey pair = greenlock.get("localhost").get(60, SECONDS).orElseThrow();

        var reply = client.get()
                .uri("/certificate")
                .exchange()
                .expectBody(String.class)
                .returnResult();

        assertThat(reply.getUrl()).hasScheme("https");
        assertThat(reply.getResponseBody()).contains(pair.info().serialNumber());
    }

    @Test
    void aTenantGetsACertificateAndAStrangerDoesNot() throws Exception {
        assertThat(greenlock.get("shop.localhost").get(60, SECONDS))
                .hasValueSatisfying(pair -> assertThat(pair.info().names()).containsExactly("shop.localhost"));
        assertThat(greenlock.get("stranger.localhost").get(60, SECONDS)).isEmpty();
    }

    @Test
    void aFormSentFromAnotherSiteAddsNoTenant(@Autowired Tenants tenants) {
        client.post()
                .uri("/")
                .header("Sec-Fetch-Site", "cross-site")
                .contentType(MediaType.APPLICATION_FORM_URLENCODED)
                .body("name=bakery")
                .exchange()
                .expectStatus()
                .isForbidden();

        assertThat(tenants.contains("bakery.localhost")).isFalse();
    }
}
