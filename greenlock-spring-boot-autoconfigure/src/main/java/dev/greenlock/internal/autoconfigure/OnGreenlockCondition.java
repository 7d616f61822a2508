package dev.greenlock.internal.autoconfigure;

import dev.greenlock.DomainApprover;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.ConfigurationCondition;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** See {@link ConditionalOnGreenlock}. */
final class OnGreenlockCondition extends SpringBootCondition implements ConfigurationCondition {

    /** The application's own beans are not known any earlier. */
    @Override
    public ConfigurationPhase getConfigurationPhase() {
        return ConfigurationPhase.REGISTER_BEAN;
    }

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        Environment environment = context.getEnvironment();
        Binder binder = Binder.get(environment);
        if (!binder.bind("greenlock.enabled", Boolean.class).orElseGet(() -> true)) {
            return ConditionOutcome.noMatch("greenlock.enabled is false");
        }
        boolean named = Stream.of("domains", "sites-file", "import-from")
                .flatMap(key ->
                        binder.bind("greenlock." + key, Bindable.listOf(String.class)).orElseGet(List::of).stream())
                .anyMatch(value -> !value.isBlank());
        if (named || hasSites(environment)) {
            return ConditionOutcome.match("Greenlock has sites");
        }
        ListableBeanFactory beans = context.getBeanFactory();
        return beans != null && beans.getBeanNamesForType(DomainApprover.class, true, false).length > 0
                ? ConditionOutcome.match("there is a DomainApprover")
                : ConditionOutcome.noMatch("Greenlock has no site and no DomainApprover");
    }

    private static boolean hasSites(Environment environment) {
        ConfigurationPropertyName sites = ConfigurationPropertyName.of("greenlock.sites");
        for (var source : ConfigurationPropertySources.get(environment)) {
            if (source.containsDescendantOf(sites) == ConfigurationPropertyState.PRESENT) {
                return true;
            }
        }
        return false;
    }
}
