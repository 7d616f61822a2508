package dev.greenlock.internal.autoconfigure;

import dev.greenlock.DomainApprover;
import dev.greenlock.internal.autoconfigure.rehearsal.RehearsalGuard;
import dev.greenlock.internal.support.SettingException;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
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
        return outcome(context.getEnvironment(), context.getBeanFactory());
    }

    static ConditionOutcome outcome(Environment environment, @Nullable ListableBeanFactory beans) {
        Binder binder = Binder.get(environment);
        boolean enabled = binder.bind("greenlock.enabled", Boolean.class).orElseGet(() -> true);
        if (RehearsalGuard.isAskedFor(environment)) {
            if (!enabled) {
                throw new SettingException(
                        "A greenlock.rehearsal setting is given, but greenlock.enabled is false.",
                        "Set greenlock.enabled=true for the rehearsal.");
            }
            return ConditionOutcome.match("greenlock.rehearsal is set");
        }
        if (!enabled) {
            return ConditionOutcome.noMatch("greenlock.enabled is false");
        }
        for (String property : List.of("greenlock.domains", "greenlock.sites-file", "greenlock.import-from")) {
            if (binder.bind(property, Bindable.listOf(String.class)).orElseGet(List::of).stream()
                    .anyMatch(value -> !value.isBlank())) {
                return ConditionOutcome.match(property + " is set");
            }
        }
        if (hasSites(environment)) {
            return ConditionOutcome.match("greenlock.sites is set");
        }
        return beans != null && hasApprover(beans)
                ? ConditionOutcome.match("there is a DomainApprover")
                : ConditionOutcome.noMatch("there is no site and no DomainApprover");
    }

    /** Our own, which denies all, is there only when this is asked a second time. */
    private static boolean hasApprover(ListableBeanFactory beans) {
        return Stream.of(beans.getBeanNamesForType(DomainApprover.class, true, false))
                .anyMatch(name -> !name.equals("greenlockDomainApprover"));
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
