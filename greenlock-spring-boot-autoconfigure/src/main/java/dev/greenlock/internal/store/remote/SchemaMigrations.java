package dev.greenlock.internal.store.remote;

import java.util.Arrays;
import org.springframework.beans.factory.BeanCreationException;
import org.springframework.beans.factory.BeanCurrentlyInCreationException;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/**
 * Has the application's Flyway, Liquibase or SQL scripts run before a JDBC store is used. They may create our tables,
 * and Flyway refuses a schema in which it finds them first. A plain {@code dependsOn} would also start them where the
 * store is not JDBC, which only the run time knows, and would fail where a migration needs the {@code Greenlock} bean.
 */
public final class SchemaMigrations {

    /** A lazy bean of this name depends on them, by Boot's {@code DependsOnDatabaseInitialization}. */
    public static final String MARKER = "greenlockSchemaMigrated";

    private final ConfigurableListableBeanFactory beans;

    public SchemaMigrations(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    /** Runs those that have not run. */
    public void run() {
        if (beans.containsBeanDefinition(MARKER)) {
            beans.getBean(MARKER);
        }
    }

    /** For use while beans are being made. Where the migrations need those beans, they are left to {@link #run}. */
    public void runIfPossible() {
        String[] migrations = beans.containsBeanDefinition(MARKER)
                ? beans.getBeanDefinition(MARKER).getDependsOn()
                : null;
        if (migrations == null || Arrays.stream(migrations).anyMatch(beans::isCurrentlyInCreation)) {
            return;
        }
        try {
            run();
        } catch (BeanCreationException e) {
            if (!e.contains(BeanCurrentlyInCreationException.class)) {
                throw e;
            }
        }
    }
}
