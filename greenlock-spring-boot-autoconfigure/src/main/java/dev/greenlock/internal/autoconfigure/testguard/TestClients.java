package dev.greenlock.internal.autoconfigure.testguard;

import dev.greenlock.localca.LocalCa;
import java.net.http.HttpClient;
import java.util.stream.Stream;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.context.ApplicationContext;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.test.web.servlet.client.RestTestClient;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;

/** Makes the clients that Boot injects into a test trust the local CA. They go by name: each Boot has its own. */
final class TestClients implements BeanPostProcessor {

    private final ApplicationContext context;

    TestClients(ApplicationContext context) {
        this.context = context;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        String type = bean.getClass().getName();
        if (!type.startsWith("org.springframework.") || !TestGuard.hasServer(context)) {
            return bean;
        }
        if (type.endsWith(".TestRestTemplate")) {
            Templates.trust(bean, context);
        }
        if (type.endsWith(".DefaultWebTestClient")) {
            return Reactive.trust(bean, context);
        }
        return type.endsWith(".DefaultRestTestClient") ? Fluent.trust(bean, context) : bean;
    }

    private static HttpClient.Builder trusting(ApplicationContext context) {
        return HttpClient.newBuilder().sslContext(context.getBean(LocalCa.class).sslContext());
    }

    /** Apart, like the two below, so that the outer class loads without spring-web. */
    private static final class Templates {

        @SuppressWarnings({"deprecation", "removal"}) // Boot's TestRestTemplate is built on it.
        static void trust(Object client, ApplicationContext context) {
            if (ReflectionTestUtils.<Object>invokeMethod(client, "getRestTemplate") instanceof RestTemplate template) {
                template.setRequestFactory(requests(context));
            }
        }

        static JdkClientHttpRequestFactory requests(ApplicationContext context) {
            return new JdkClientHttpRequestFactory(trusting(context)
                    .followRedirects(HttpClient.Redirect.NORMAL)
                    .build());
        }
    }

    private static final class Fluent {

        private static final String FIELD = "restClientBuilder";

        /** The builder has no setter for this, and a new client would lose the test's customizers. */
        static Object trust(Object client, ApplicationContext context) {
            RestTestClient.Builder<?> builder = ((RestTestClient) client).mutate();
            DirectFieldAccessor fields = new DirectFieldAccessor(builder);
            if (fields.isReadableProperty(FIELD) && fields.getPropertyValue(FIELD) instanceof RestClient.Builder rest) {
                rest.requestFactory(Templates.requests(context));
                return builder.build();
            }
            return client;
        }
    }

    private static final class Reactive {

        /** A client that the test has bound to a mock, or given a connector, stays as it is. */
        static Object trust(Object client, ApplicationContext context) {
            WebTestClient.Builder builder = ((WebTestClient) client).mutate();
            DirectFieldAccessor fields = new DirectFieldAccessor(builder);
            return Stream.of("connector", "httpHandlerBuilder")
                            .allMatch(
                                    field -> fields.isReadableProperty(field) && fields.getPropertyValue(field) == null)
                    ? builder.clientConnector(
                                    new JdkClientHttpConnector(trusting(context).build()))
                            .build()
                    : client;
        }
    }
}
