package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.support.SettingException;
import java.time.Duration;
import java.util.Collection;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.AbstractBindHandler;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.UnboundConfigurationPropertiesException;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** Boot's report of a failure to bind prints the value. Where that may be a secret of ours, this one takes its place. */
final class SecretBindHandler extends AbstractBindHandler {

    private static final ConfigurationPropertyName OURS = ConfigurationPropertyName.of("greenlock");

    SecretBindHandler(BindHandler parent) {
        super(parent);
    }

    /** No exception made here has a cause: its message may quote the value. */
    @Override
    public @Nullable Object onFailure(
            ConfigurationPropertyName name, Bindable<?> target, BindContext context, Exception error) throws Exception {
        // A BindException has been through here already, for a property further down.
        if (!OURS.isAncestorOf(name) || error instanceof BindException) {
            return super.onFailure(name, target, context, error);
        }
        if (error instanceof UnboundConfigurationPropertiesException unbound) {
            throw new SettingException(
                    unbound.getUnboundProperties().stream()
                                    .map(SecretBindHandler::describe)
                                    .collect(Collectors.joining(", "))
                            + " cannot be bound.",
                    "Check the spelling, and number the entries of " + name
                            + " from 0 with no gap, all in one source.");
        }
        ResolvableType type = target.getType();
        Class<?> kind = (Collection.class.isAssignableFrom(type.toClass()) ? type.getGeneric() : type).toClass();
        if (kind.isEnum() || kind == Duration.class || ClassUtils.isPrimitiveOrWrapper(kind)) {
            return super.onFailure(name, target, context, error);
        }
        ConfigurationProperty property = context.getConfigurationProperty();
        throw new SettingException(
                (property != null && property.getName().equals(name) ? describe(property) : name)
                        + " cannot be bound. Its value is not shown, since it may be secret.",
                kind == String.class
                        ? "Give it as text, and check the placeholders in it."
                        : "It is a group of settings: set the properties under it.");
    }

    private static String describe(ConfigurationProperty property) {
        return property.getName() + (property.getOrigin() == null ? "" : " (" + property.getOrigin() + ")");
    }
}
