package dev.greenlock.internal.autoconfigure.properties;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Turns a bad property value into a {@link SettingException} that names the property. */
public final class PropertyChecks {

    private PropertyChecks() {}

    /** Runs a step whose {@link IllegalArgumentException} gives the fault, and then the fix as its last sentence. */
    public static <T> T value(String property, Supplier<T> step) {
        try {
            return step.get();
        } catch (IllegalArgumentException e) {
            String message = Printable.cause(e);
            int fix = message.lastIndexOf(". ") + 1;
            throw new SettingException(
                    (property + ": " + message.substring(0, fix)).strip(),
                    message.substring(fix).strip());
        }
    }

    /** A bare number is milliseconds, which is never what someone meant by {@code renew-by=30}. */
    public static Duration atLeast(String property, Duration value, Duration least) {
        if (value.compareTo(least) < 0) {
            throw new SettingException(
                    property + " is " + value.toMillis() + " ms, and must be at least " + least.toMillis() + " ms.",
                    "Give it with a unit, such as 30s, 10m or 14d.");
        }
        return value;
    }

    static int positive(String property, int value) {
        if (value < 1) {
            throw new SettingException(property + " is " + value + ".", "Set it to 1 or more.");
        }
        return value;
    }

    public static @Nullable String text(@Nullable String value) {
        return value == null || value.isBlank() ? null : value.strip();
    }
}
