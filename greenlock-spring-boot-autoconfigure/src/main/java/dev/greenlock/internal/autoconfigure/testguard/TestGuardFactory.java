package dev.greenlock.internal.autoconfigure.testguard;

import dev.greenlock.Site;
import dev.greenlock.internal.lifecycle.StartupStep;
import dev.greenlock.internal.lifecycle.admin.MonitoringView;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import java.util.List;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.beans.factory.support.DefaultSingletonBeanRegistry;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.test.context.ContextConfigurationAttributes;
import org.springframework.test.context.ContextCustomizer;
import org.springframework.test.context.ContextCustomizerFactory;
import org.springframework.test.context.MergedContextConfiguration;

/** Puts a {@link TestGuard} on each context that Spring's test framework makes. Nothing else loads this class. */
final class TestGuardFactory implements ContextCustomizerFactory {

    @Override
    public ContextCustomizer createContextCustomizer(Class<?> test, List<ContextConfigurationAttributes> attributes) {
        return new Customizer();
    }

    /** All are equal, so that contexts are cached as before. */
    private record Customizer() implements ContextCustomizer {

        @Override
        public void customizeContext(ConfigurableApplicationContext context, MergedContextConfiguration test) {
            context.addBeanFactoryPostProcessor(new Installer(context, test));
        }
    }

    /** Runs after the other customizers, one of which adds the test's dynamic properties. */
    private record Installer(ConfigurableApplicationContext context, MergedContextConfiguration test)
            implements BeanDefinitionRegistryPostProcessor {

        /** Before the conditions are evaluated. */
        @Override
        public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
            TestGuard guard = new TestGuard(context.getEnvironment(), TestPropertySources.of(context, test));
            context.getEnvironment().getPropertySources().addFirst(guard);
        }

        /** After them: an application in which Greenlock is off keeps its server as it is. */
        @Override
        public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
            TestGuard guard = TestGuard.in(context.getEnvironment());
            if (guard == null || !beans.containsBeanDefinition("greenlockEngine")) {
                return;
            }
            TestSettings settings = new TestSettings(guard);
            context.getEnvironment().getPropertySources().addFirst(settings.server(context.getEnvironment()));
            beans.addBeanPostProcessor(settings);
            // Registered first, so destroyed after everything that writes there.
            ((DefaultSingletonBeanRegistry) beans).registerDisposableBean("greenlockTestGuard", guard::close);
            if (guard.addsLocalhost()) {
                beans.registerSingleton("greenlockTestSite", (StartupStep) () -> addLocalhost(beans));
            }
            if (guard.isLocal() && beans.containsBeanDefinition("greenlockLocalCaAddress")) {
                beans.addBeanPostProcessor(new TestClients(context));
            }
        }

        private static void addLocalhost(ConfigurableListableBeanFactory beans) {
            if (beans.getBean(MonitoringView.class).configured().stream()
                    .noneMatch(site -> site.names().contains(TestGuard.LOCALHOST))) {
                beans.getBean(SiteSources.class).setSites("the test", List.of(Site.of(TestGuard.LOCALHOST)));
            }
        }
    }
}
