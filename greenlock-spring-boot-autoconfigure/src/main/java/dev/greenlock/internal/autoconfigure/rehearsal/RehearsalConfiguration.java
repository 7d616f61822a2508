package dev.greenlock.internal.autoconfigure.rehearsal;

import dev.greenlock.internal.autoconfigure.properties.RehearsalProperties;
import dev.greenlock.internal.support.SettingException;
import java.util.List;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.support.DefaultSingletonBeanRegistry;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.core.Ordered;

/** Turns a start into a rehearsal. It has no condition, which an AOT build would settle for good. */
@Configuration(proxyBeanMethods = false)
public class RehearsalConfiguration {

    @Bean
    static BeanFactoryPostProcessor greenlockRehearsalSwitch(ConfigurableApplicationContext context) {
        return beans -> {
            if (RehearsalGuard.isAskedFor(context.getEnvironment())) {
                RehearsalGuard guard = new RehearsalGuard(read(Binder.get(context.getEnvironment())));
                beans.addBeanPostProcessor(guard.postProcessor());
                beans.registerSingleton(RehearsalGuard.BEAN, guard);
                // Registered first, so destroyed after everything that writes to its folder.
                ((DefaultSingletonBeanRegistry) beans).registerDisposableBean(RehearsalGuard.BEAN, guard::close);
                context.addApplicationListener(new Runner(context, guard));
            }
        };
    }

    private static RehearsalProperties read(Binder binder) {
        List<String> names = binder.bind(RehearsalGuard.GROUP.append("domains"), Bindable.listOf(String.class))
                .orElseGet(List::of);
        if (names.stream().allMatch(String::isBlank)) {
            throw new SettingException(
                    "A greenlock.rehearsal setting is given, but greenlock.rehearsal.domains names nothing to rehearse.",
                    "Set greenlock.rehearsal.domains=example.com or, for a normal start, remove every"
                            + " greenlock.rehearsal setting.");
        }
        return binder.bindOrCreate(RehearsalGuard.GROUP.toString(), RehearsalProperties.class);
    }

    /** Acts once the ports are open, and before the application's runners are called or it reports itself ready. */
    private record Runner(ConfigurableApplicationContext context, RehearsalGuard guard)
            implements ApplicationListener<ApplicationStartedEvent>, Ordered {

        @Override
        public void onApplicationEvent(ApplicationStartedEvent event) {
            if (!event.getApplicationContext().equals(context)) {
                return;
            }
            RehearsalExit exit = context.getBeanProvider(RehearsalExit.class).getIfAvailable(() -> System::exit);
            RehearsalReport report = new RehearsalReport(Redactor.of(context.getEnvironment()), System.out);
            try (Rehearsal rehearsal = new Rehearsal(context, guard, report)) {
                // On Ctrl-C, an order takes its DNS records down while their provider is still there.
                context.addApplicationListener((ApplicationListener<ContextClosedEvent>) closing -> rehearsal.close());
                rehearsal.run();
            }
            // Before the report, so that no line of the log follows it.
            context.close();
            report.print();
            exit.exit(report.passed() ? 0 : 1);
        }

        @Override
        public int getOrder() {
            return HIGHEST_PRECEDENCE;
        }
    }
}
