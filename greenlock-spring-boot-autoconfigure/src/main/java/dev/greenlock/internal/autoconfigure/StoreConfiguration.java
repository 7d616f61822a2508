package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.autoconfigure.properties.StoreProperties;
import dev.greenlock.internal.autoconfigure.rehearsal.RehearsalGuard;
import dev.greenlock.internal.autoconfigure.testguard.TestGuard;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.internal.store.record.EncryptionKeys;
import dev.greenlock.internal.store.remote.JdbcStore;
import dev.greenlock.internal.store.remote.RedisStore;
import dev.greenlock.internal.store.remote.SchemaMigrations;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.CertificateStore;
import java.util.Map;
import javax.sql.DataSource;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.sql.init.dependency.DependsOnDatabaseInitialization;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.env.Environment;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Chooses the main store. The built-in ones are not beans, so they never compete with the application's. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(StoreProperties.class)
class StoreConfiguration {

    private static final Log log = LogFactory.getLog(StoreConfiguration.class);

    @Bean
    Stores greenlockStores(
            StoreProperties properties,
            GreenlockClock clock,
            ObjectProvider<CertificateStore> candidates,
            ObjectProvider<DataSource> dataSources,
            ObjectProvider<RedisStores> redis,
            ConfigurableListableBeanFactory beanFactory,
            Environment environment) {
        EncryptionKeys keys = EncryptionKeys.of(properties.getEncryptionKey(), properties.getPreviousEncryptionKey());
        Map<String, CertificateStore> beans =
                TestGuard.stores(environment, beanFactory.getBeansOfType(CertificateStore.class), clock.clock());
        RehearsalGuard rehearsal = RehearsalGuard.in(beanFactory);
        if (rehearsal != null) {
            return rehearsal.newStores(beans.keySet(), clock.clock());
        }
        StoreProperties.Type type = properties.getType();
        if (usesJdbc(properties, beanFactory)) {
            // Another bean may call Greenlock as it is made.
            new SchemaMigrations(beanFactory).runIfPossible();
        }
        if (type == null) {
            CertificateStore bean = candidates.getIfUnique();
            if (bean != null) {
                return new Stores(bean, beans, keys);
            }
            if (candidates.stream().findAny().isPresent()) {
                log.warn("None of the CertificateStore beans " + beans.keySet()
                        + " is primary, so the main store is the file store. "
                        + "Mark one @Primary, or set greenlock.store.type.");
            }
        }
        if (type == null || type == StoreProperties.Type.FILE) {
            return new Stores(new FileStore(properties.resolveDirectory(), clock.clock()), beans, keys);
        }
        CertificateStore main = type == StoreProperties.Type.JDBC
                ? new JdbcStore(
                        theOne(
                                dataSources,
                                "jdbc",
                                "DataSource",
                                "spring-boot-starter-jdbc and a driver, and set spring.datasource.url"),
                        properties.getJdbc().getInitializeSchema())
                : redis.getIfAvailable(StoreConfiguration::noRedis)
                        .create(properties.getRedis().getKeyPrefix());
        return new Stores(main, beans, keys, formerStore(properties, clock));
    }

    /** Not sooner: the application's own migrations may be about to create our tables. */
    @Bean
    SmartInitializingSingleton greenlockStoreUpkeep(
            Stores stores, StoreProperties properties, ConfigurableListableBeanFactory beanFactory) {
        return () -> {
            if (usesJdbc(properties, beanFactory)) {
                new SchemaMigrations(beanFactory).run();
            }
            stores.start();
        };
    }

    private static boolean usesJdbc(StoreProperties properties, ConfigurableListableBeanFactory beanFactory) {
        return properties.getType() == StoreProperties.Type.JDBC
                || beanFactory.getBeansOfType(CertificateStore.class).values().stream()
                        .anyMatch(JdbcStore.class::isInstance);
    }

    private static @Nullable FileStore formerStore(StoreProperties properties, GreenlockClock clock) {
        try {
            return new FileStore(properties.resolveDirectory(), clock.clock());
        } catch (SettingException e) {
            // A user with no home folder has nothing to move, and an empty value asks for no move.
            if (properties.getDirectory().isBlank()
                    || properties.getDirectory().equals(new StoreProperties().getDirectory())) {
                return null;
            }
            throw e;
        }
    }

    private static <T> T theOne(ObjectProvider<T> beans, String type, String kind, String starter) {
        T bean = beans.getIfUnique();
        if (bean != null) {
            return bean;
        }
        String problem = "greenlock.store.type is " + type + ", but the application has ";
        if (beans.stream().findAny().isEmpty()) {
            throw new SettingException(problem + "no " + kind + " bean.", "Add " + starter + ".");
        }
        throw new SettingException(
                problem + "several " + kind + " beans.",
                "Mark one @Primary, or unset the type and define a bean with CertificateStores." + type + "(...).");
    }

    private static RedisStores noRedis() {
        throw new SettingException(
                "greenlock.store.type is redis, but Spring Data Redis is not on the class path.",
                "Add spring-boot-starter-data-redis.");
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(DependsOnDatabaseInitialization.class)
    static class Migrated {

        /** Of a type that no one asks for: a look-up by type would make it. */
        @Lazy
        @Bean(SchemaMigrations.MARKER)
        @DependsOnDatabaseInitialization
        Marker greenlockSchemaMigrated() {
            return new Marker();
        }

        record Marker() {}
    }

    /** Keeps the Redis types out of the outer class. */
    interface RedisStores {
        CertificateStore create(String keyPrefix);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(RedisConnectionFactory.class)
    static class Redis {

        @Bean
        RedisStores greenlockRedisStores(ObjectProvider<RedisConnectionFactory> factories) {
            return prefix -> new RedisStore(
                    theOne(
                            factories,
                            "redis",
                            "RedisConnectionFactory",
                            "spring-boot-starter-data-redis, and set spring.data.redis.host"),
                    prefix);
        }
    }
}
