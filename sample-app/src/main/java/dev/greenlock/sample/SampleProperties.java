package dev.greenlock.sample;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The sample's own settings.
 *
 * @param tenants host names that are tenants from the start
 * @param tenantsFile where the form's tenants are kept; without it they last until the application stops
 */
@ConfigurationProperties("sample")
record SampleProperties(
        @DefaultValue List<String> tenants, @Nullable Path tenantsFile) {}
