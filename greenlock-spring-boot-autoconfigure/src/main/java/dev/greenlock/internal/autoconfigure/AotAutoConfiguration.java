package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.lifecycle.CertificateManager;
import dev.greenlock.internal.support.SettingException;
import org.springframework.aot.AotDetector;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/**
 * AOT processing settles {@link ConditionalOnGreenlock} at build time. This asks again at run time, and stops an
 * application that would serve plain HTTP where HTTPS is configured, or order certificates where it is switched off.
 */
@AutoConfiguration
public final class AotAutoConfiguration {

    @Bean
    static BeanFactoryPostProcessor greenlockAotCheck(Environment environment) {
        return beans -> {
            if (AotDetector.useGeneratedArtifacts()) {
                check(environment, beans);
            }
        };
    }

    private static void check(Environment environment, ListableBeanFactory beans) {
        boolean built = beans.getBeanNamesForType(CertificateManager.class, true, false).length > 0;
        ConditionOutcome now = OnGreenlockCondition.outcome(environment, beans);
        if (now.isMatch() && !built) {
            throw new SettingException(
                    "This application was built ahead of time (AOT) without Greenlock, which was idle or disabled"
                            + " then, but now " + now.getMessage() + ". It would serve no HTTPS.",
                    "Build it with greenlock.domains set to any name, and without greenlock.enabled=false; the names"
                            + " that are given at run time are the ones served. Or run the jar without"
                            + " spring.aot.enabled.");
        }
        if (built && !now.isMatch()) {
            throw new SettingException(
                    "This application was built ahead of time (AOT) with Greenlock, which cannot be left out"
                            + " afterwards, but now " + now.getMessage() + ".",
                    "Run it with greenlock.domains, and without greenlock.enabled=false. For plain HTTP, build it with"
                            + " greenlock.enabled=false, or run the jar without spring.aot.enabled.");
        }
    }
}
