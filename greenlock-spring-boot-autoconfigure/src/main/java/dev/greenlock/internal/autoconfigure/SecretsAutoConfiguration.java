package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.dns.catalog.ProviderCatalog;
import dev.greenlock.internal.dns.catalog.ProviderCatalog.SettingInfo;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.context.properties.ConfigurationPropertiesBindHandlerAdvisor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Keeps Boot from showing our secrets. It has no condition, since a disabled Greenlock's secrets are secret too. */
@AutoConfiguration
public final class SecretsAutoConfiguration {

    @Bean
    static ConfigurationPropertiesBindHandlerAdvisor greenlockBindHandlerAdvisor() {
        return SecretBindHandler::new;
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(SanitizingFunction.class)
    static class Sanitizing {

        /** A certificate's value may hold its key. The DNS providers say themselves what is secret. */
        private static final Pattern SECRET = Pattern.compile(
                "greenlock.*(privatekey|keystore|hmackey|encryptionkey|token|secret|password|certificate(?!s))"
                        + ProviderCatalog.BY_NAME.values().stream()
                                .flatMap(provider -> provider.settings().stream())
                                .filter(SettingInfo::secret)
                                .map(setting -> "|greenlock.*" + plain(setting.name()))
                                .distinct()
                                .collect(Collectors.joining()));

        /** These hold other properties, names and all. */
        private static final Pattern CARRIER =
                Pattern.compile("sunjavacommand|springapplicationjson|.*java.*opt(ion)?s");

        /** For {@code env} and {@code configprops}, which with {@code show-values} hide nothing by themselves. */
        @Bean
        SanitizingFunction greenlockSanitizingFunction() {
            return data -> {
                String key = plain(data.getKey());
                boolean secret = CARRIER.matcher(key).matches()
                        ? SECRET.matcher(plain(String.valueOf(data.getValue()))).find()
                        : SECRET.matcher(key).lookingAt();
                return secret && data.getValue() != null ? data.withSanitizedValue() : data;
            };
        }

        private static String plain(String name) {
            return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "");
        }
    }
}
