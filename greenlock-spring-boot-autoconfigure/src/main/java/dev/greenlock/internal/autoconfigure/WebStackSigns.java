package dev.greenlock.internal.autoconfigure;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.stereotype.Controller;
import org.springframework.util.ReflectionUtils;
import org.springframework.web.bind.annotation.RequestMapping;

/** What an application's bean definitions say of its web stack. Types go by name, since most may be absent. */
final class WebStackSigns {

    /** The server's side alone: none of these has a part in WebClient. */
    private static final Pattern WEBFLUX = Pattern.compile("org\\.springframework\\.("
            + "web\\.server\\.(WebFilter|WebHandler|WebExceptionHandler|ServerWebExchange|WebSession)"
            + "|web\\.reactive\\.(HandlerMapping|config\\..*|function\\.server\\..*)"
            + "|http\\.server\\.reactive\\..*|http\\.codec\\.multipart\\.Part"
            + "|security\\.web\\.server\\.SecurityWebFilterChain)");

    private static final Pattern SERVLET = Pattern.compile("jakarta\\.servlet\\..*|org\\.springframework\\.("
            + "(boot\\.)?web\\.servlet\\..*|web\\.multipart\\..*|security\\.web\\.SecurityFilterChain)");

    private static final Pattern REACTIVE = Pattern.compile(
            "org\\.reactivestreams\\.Publisher|kotlin\\.coroutines\\.Continuation|kotlinx\\.coroutines\\.flow\\.Flow");

    /** Each bean's type and each controller method's types, by how a message names the place. */
    private final Map<String, List<Class<?>>> places = new LinkedHashMap<>();

    private final List<List<Class<?>>> handlers = new ArrayList<>();

    WebStackSigns(ListableBeanFactory beans) {
        for (String name : beans.getBeanNamesForType(Object.class, true, false)) {
            Class<?> type = beans.containsBeanDefinition(name) ? beans.getType(name, false) : null;
            if (type != null) {
                places.put("the bean '" + name + "' is a ", List.of(type));
                if (AnnotatedElementUtils.hasAnnotation(type, Controller.class)) {
                    addHandlers(type);
                }
            }
        }
    }

    private void addHandlers(Class<?> controller) {
        for (Method method :
                ReflectionUtils.getUniqueDeclaredMethods(controller, ReflectionUtils.USER_DECLARED_METHODS)) {
            if (AnnotatedElementUtils.hasAnnotation(method, RequestMapping.class)) {
                List<Class<?>> types = new ArrayList<>(List.of(method.getParameterTypes()));
                types.add(method.getReturnType());
                handlers.add(types);
                places.computeIfAbsent(
                                controller.getName() + "." + method.getName() + " uses ", key -> new ArrayList<>())
                        .addAll(types);
            }
        }
    }

    /** A clause that names something Spring MVC would ignore or fail on, or null. */
    @Nullable
    String webFluxOnly() {
        return places.entrySet().stream()
                .flatMap(
                        place -> matching(place.getValue(), WEBFLUX).map(type -> place.getKey() + type.getSimpleName()))
                .findFirst()
                .orElse(null);
    }

    boolean usesServlets() {
        return places.values().stream()
                .anyMatch(types -> matching(types, SERVLET).findAny().isPresent());
    }

    boolean allHandlersAreReactive() {
        return !handlers.isEmpty()
                && handlers.stream()
                        .allMatch(types -> matching(types, REACTIVE).findAny().isPresent());
    }

    private static Stream<Class<?>> matching(List<Class<?>> types, Pattern names) {
        return types.stream()
                .flatMap(WebStackSigns::hierarchy)
                .filter(type -> names.matcher(type.getName()).matches());
    }

    private static Stream<Class<?>> hierarchy(Class<?> type) {
        Stream<Class<?>> parents =
                Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()));
        return Stream.concat(Stream.of(type), parents.flatMap(WebStackSigns::hierarchy));
    }
}
