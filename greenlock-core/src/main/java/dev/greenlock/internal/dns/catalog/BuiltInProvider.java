package dev.greenlock.internal.dns.catalog;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/**
 * Makes a {@code DnsProvider} a value of {@code greenlock.dns.provider}; {@link CatalogWriter} finds it during the build.
 * Its one constructor takes any of {@code ProviderSettings}, {@code Clock} and {@code DnsResolver}.
 */
@Retention(RetentionPolicy.RUNTIME)
public @interface BuiltInProvider {

    /** Lower-case letters and digits. */
    String name();

    String description();

    /** The {@code group:artifact} of an optional library that the provider needs. */
    String dependency() default "";

    /** A class of that library. Without it the provider's own class is never loaded. */
    String requiredClass() default "";

    Setting[] settings();

    /** The property {@code greenlock.dns.<provider>.<name>}. */
    @interface Setting {

        String name();

        String description();

        /** {@code String}, {@code Duration}, or {@code String[]} for a list. */
        Class<?> type() default String.class;

        /** Whether Actuator masks the value. */
        boolean secret() default false;

        /** Values for the IDE to offer. */
        String[] suggestions() default {};
    }
}
