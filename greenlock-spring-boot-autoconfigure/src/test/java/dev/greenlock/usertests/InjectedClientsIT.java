package dev.greenlock.usertests;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.resttestclient.autoconfigure.AutoConfigureRestTestClient;
import org.springframework.test.web.servlet.client.RestTestClient;

class InjectedClientsIT {

    @RegisterExtension
    final Production production = new Production();

    @AutoConfigureRestTestClient
    static class Https extends TestGuardIT.Inline {}

    @AutoConfigureRestTestClient
    static class Plain extends TestGuardIT.RandomPort {}

    @ParameterizedTest
    @ValueSource(classes = {Https.class, Plain.class})
    void theRestTestClientReachesTheApplication(Class<?> test) {
        RestTestClient client = production.run(test).getBean(RestTestClient.class);

        var result = client.get().uri("/").exchange().expectBody(String.class).returnResult();

        assertThat(result.getResponseBody()).isEqualTo("hello");
        assertThat(result.getUrl()).hasScheme(test == Https.class ? "https" : "http");
    }
}
