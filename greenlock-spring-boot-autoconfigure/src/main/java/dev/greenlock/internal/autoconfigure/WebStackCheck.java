package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.support.SettingException;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.env.Environment;
import org.springframework.core.io.ResourceLoader;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.util.ClassUtils;
import org.springframework.web.context.ConfigurableWebEnvironment;
import org.springframework.web.context.WebApplicationContext;

/** Stops a WebFlux application that the starter would turn into a servlet one. It runs before any bean is made. */
final class WebStackCheck implements ImportBeanDefinitionRegistrar {

    private static final String PROPERTY = "spring.main.web-application-type";
    private static final String STARTER = "greenlock-spring-boot-starter";
    private static final String WEBFLUX = "For WebFlux, replace " + STARTER + " with " + STARTER
            + "-webflux, and remove whatever else brings Spring MVC or Tomcat.";

    private final Environment environment;
    private final ListableBeanFactory beans;
    private final ResourceLoader context;

    WebStackCheck(Environment environment, BeanFactory beans, ResourceLoader context) {
        this.environment = environment;
        this.beans = (ListableBeanFactory) beans;
        this.context = context;
    }

    @Override
    public void registerBeanDefinitions(AnnotationMetadata metadata, BeanDefinitionRegistry registry) {
        String chosen = Binder.get(environment)
                .bind(PROPERTY, String.class)
                .orElseGet(() -> "")
                .strip();
        if (!(context instanceof WebApplicationContext || environment instanceof ConfigurableWebEnvironment)) {
            if (has("org.apache.catalina.startup.Tomcat")) {
                warn(
                        "This application runs on WebFlux, where Greenlock needs Reactor Netty, but Spring Boot prefers the Tomcat on its class path. "
                                + WEBFLUX);
            }
        } else if (chosen.isEmpty()) {
            check(new WebStackSigns(beans));
        }
    }

    private void check(WebStackSigns signs) {
        String webFluxOnly = signs.webFluxOnly();
        if (webFluxOnly != null) {
            throw switched(webFluxOnly);
        }
        if (signs.usesServlets() || !hasWebFluxServer()) {
            return;
        }
        if (signs.allHandlersAreReactive()) {
            throw switched("all its controller methods are reactive");
        }
        // One that only uses WebClient looks the same, and must start.
        warn("This application runs on Spring MVC and Tomcat, which " + STARTER + " brings, though it has WebFlux too."
                + " If that is meant, set " + PROPERTY + "=servlet. " + WEBFLUX);
    }

    /** Boot 3 keeps every auto-configuration in one jar; Boot 4 has this one only where WebFlux is to serve. */
    private boolean hasWebFluxServer() {
        return has("reactor.netty.http.server.HttpServer")
                && (has("org.springframework.boot.webflux.autoconfigure.WebFluxAutoConfiguration")
                        || has("org.springframework.boot.autoconfigure.web.reactive.WebFluxAutoConfiguration"));
    }

    private boolean has(String type) {
        return ClassUtils.isPresent(type, context.getClassLoader());
    }

    private static SettingException switched(String sign) {
        return new SettingException(
                "This is a WebFlux application (" + sign + "), but " + STARTER + " brings Spring MVC and Tomcat."
                        + " Spring Boot would run it on those, and skip its WebFilters and reactive security rules.",
                WEBFLUX
                        + " greenlock.enabled=false is not enough. If the application is meant to run on Spring MVC, set "
                        + PROPERTY + "=servlet.");
    }

    private static void warn(String message) {
        LogFactory.getLog("dev.greenlock").warn(message);
    }
}
