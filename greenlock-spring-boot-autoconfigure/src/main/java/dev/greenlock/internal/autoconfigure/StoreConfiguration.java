package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.store.EncryptionKeys;
import dev.greenlock.internal.store.FileStore;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.spi.CertificateStore;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Chooses the main store. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(StoreProperties.class)
class StoreConfiguration {

    @Bean
    Stores greenlockStores(
            StoreProperties properties,
            GreenlockClock clock,
            ObjectProvider<CertificateStore> candidates,
            ListableBeanFactory beans) {
        CertificateStore main = properties.getType() == null ? candidates.getIfUnique() : null;
        return new Stores(
                main != null ? main : new FileStore(properties.resolveDirectory(), clock.clock()),
                beans.getBeansOfType(CertificateStore.class),
                EncryptionKeys.of(properties.getEncryptionKey(), properties.getPreviousEncryptionKey()));
    }
}
