package dev.greenlock.flows;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.ApprovalRequest;
import dev.greenlock.DomainApprover;
import dev.greenlock.Greenlock;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.autoconfigure.RenewalTask;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.DefaultResourceLoader;

@ExtendWith(OutputCaptureExtension.class)
class StartUpMistakesIT {

    @TempDir
    Path store;

    private TestApp.Builder withoutServer() {
        return TestApp.builder(store)
                .customize(application -> application.setWebApplicationType(WebApplicationType.NONE));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "greenlock.domains=https://a.test|greenlock.domains: 'https://a.test'|host name alone",
                "greenlock.sites[0].domains=b.test:8443|greenlock.sites[0].domains: 'b.test:8443'|server.port",
                "greenlock.sites[0].domains=a_b.test|greenlock.sites[0].domains: 'a_b.test'|Use a hyphen",
                "greenlock.sites[0].email=ops@b.test|greenlock.sites[0].domains: No name|at least one",
                "greenlock.sites[0].domains=A.test|greenlock.sites[0]: Two sites|Keep it in one",
                "greenlock.domains=*.a.test|needs dns-01 for its wildcard|greenlock.dns.provider",
                "greenlock.challenges=dns-01|needs dns-01|greenlock.dns.provider",
                "greenlock.challenges=|No challenge type is left|greenlock.challenges",
                "greenlock.email=ops|greenlock.email: 'ops'|one address",
                "greenlock.agree-to-terms=maybe|greenlock.agree-to-terms: 'maybe'|Give true",
                "greenlock.tls.default-name=a/b|greenlock.tls.default-name: 'a/b'|host name alone",
                "greenlock.acme.server=http://127.0.0.1/dir|greenlock.acme.server is 'http://127.0.0.1/dir'|https URL",
                "greenlock.acme.fallbacks[0].timeout=5s|greenlock.acme.fallbacks[0].server is ''|Use letsencrypt",
                "greenlock.acme.server=zerossl|greenlock.acme.eab.key-id|values from the CA",
                "greenlock.acme.eab.key-id=kid|lacks greenlock.acme.eab.hmac-key|values from the CA",
                "greenlock.acme.trust-certificate=missing.pem|missing.pem' cannot be used: it does not exist|Correct the path",
                "greenlock.acme.trust-certificate=pom.xml|pom.xml' cannot be used|PEM file",
                "greenlock.store.directory=~alice/certificates|greenlock.store.directory is '~alice|absolute path",
                "greenlock.renewal.renew-by=30|greenlock.renewal.renew-by is 30 ms|with a unit",
                "greenlock.on-demand.cache-size=0|greenlock.on-demand.cache-size is 0|1 or more"
            })
    void aSettingThatCannotWorkStopsTheStartWithItsCauseAndRemedy(
            String setting, String cause, String remedy, CapturedOutput output) {
        assertThatThrownBy(() ->
                        withoutServer().domains("a.test").properties(setting).start())
                .hasMessageContaining(cause);

        assertThat(output)
                .contains("APPLICATION FAILED TO START", cause, remedy)
                .doesNotContain("\tat ");
    }

    @Test
    void moreNamesThanACertificateHoldsStopTheStart() {
        String names = IntStream.range(0, 101).mapToObj(i -> "n" + i + ".test").collect(Collectors.joining(","));

        assertThatThrownBy(() -> withoutServer().domains(names).start())
                .hasMessageContaining("greenlock.domains: The site n0.test has 101 names");
    }

    @Test
    void theLocalCaWithoutItsJarNamesTheDependency() {
        TestApp.Builder builder = withoutServer()
                .domains("a.test")
                .properties("greenlock.acme.server=local")
                .customize(application -> application.setResourceLoader(
                        new DefaultResourceLoader(new FilteredClassLoader(LocalCa.class))));

        assertThatThrownBy(builder::start).hasMessageContaining("dev.greenlock:greenlock-local-ca");
    }

    @Test
    void withNothingToDoTheStarterSaysHowToBeginAndServesPlainHttp(CapturedOutput output) throws IOException {
        try (TestApp app = TestApp.builder(store).start()) {
            assertThat(HttpReply.get(app.httpsPort(), "localhost", "/").body()).isEqualTo("hello");
            assertThat(app.context().getBeansOfType(Greenlock.class)).isEmpty();
            assertThat(output).containsOnlyOnce("Greenlock is idle");
            assertThat(store).isEmptyDirectory();
        }
    }

    @Test
    void whenDisabledItDoesAndSaysNothing(CapturedOutput output) {
        try (TestApp app = withoutServer()
                .domains("a.test")
                .properties("greenlock.enabled=false")
                .start()) {
            assertThat(app.context().getBeansOfType(Greenlock.class)).isEmpty();
            assertThat(output).doesNotContain("Greenlock");
        }
    }

    @Configuration(proxyBeanMethods = false)
    static class ApproverThatUsesTheBean {
        @Bean
        DomainApprover tenants(Greenlock greenlock) {
            return request -> greenlock.status().isEmpty() ? Approval.allow() : Approval.deny();
        }
    }

    @Test
    void theDefaultApproverDeniesAndAnApplicationsBeanReplacesIt() {
        try (TestApp app = withoutServer().domains("a.test").start()) {
            assertThat(app.context().getBean(DomainApprover.class).approve(ApprovalRequest.of("b.test")))
                    .isEqualTo(Approval.deny());
            assertThat(app.context().getBeansOfType(RenewalTask.class)).hasSize(1);
        }
        try (TestApp app =
                withoutServer().configuration(ApproverThatUsesTheBean.class).start()) {
            assertThat(app.context().getBeansOfType(DomainApprover.class)).containsOnlyKeys("tenants");
            assertThat(app.context().getBeansOfType(Greenlock.class)).hasSize(1);
        }
    }

    @Test
    void yamlAndEnvironmentVariablesGiveTheCleanNames(@TempDir Path folder) throws IOException {
        Path yaml = Files.writeString(
                folder.resolve("app.yaml"),
                "\ufeffgreenlock:\r\n  domains:\r\n    - ' Bücher.TEST. '\r\n    -\r\n    - bücher.test\r\n  agree-to-terms: yes\r\n");
        StandardEnvironment environment = new StandardEnvironment();
        environment
                .getPropertySources()
                .addFirst(new SystemEnvironmentPropertySource(
                        "test-systemEnvironment", Map.of("GREENLOCK_SITES_0_DOMAINS", "B.test., ,www.b.test,")));
        TestApp.Builder builder = withoutServer()
                .unset("greenlock.agree-to-terms")
                .properties("spring.config.import=file:" + yaml)
                .customize(application -> application.setEnvironment(environment));

        try (TestApp app = builder.start()) {
            assertThat(app.greenlock().status())
                    .extracting(SiteStatus::names)
                    .containsExactly(List.of("b.test", "www.b.test"), List.of("xn--bcher-kva.test"));
        }
    }
}
