package dev.greenlock.usertests;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.web.client.TestRestTemplate;

class Boot3InjectedClientsIT {

    @RegisterExtension
    final Production production = new Production();

    @ParameterizedTest
    @ValueSource(classes = {TestGuardIT.Inline.class, TestGuardIT.RandomPort.class})
    void theTestRestTemplateReachesTheApplication(Class<?> test) {
        TestRestTemplate client = production.run(test).getBean(TestRestTemplate.class);

        assertThat(client.getForObject("/", String.class)).isEqualTo("hello");
        assertThat(client.getRootUri()).startsWith(test == TestGuardIT.Inline.class ? "https:" : "http:");
    }
}
