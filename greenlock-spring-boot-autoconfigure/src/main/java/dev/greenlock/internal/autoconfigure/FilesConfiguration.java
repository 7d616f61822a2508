package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.autoconfigure.properties.ExportProperties;
import dev.greenlock.internal.autoconfigure.properties.GreenlockProperties;
import dev.greenlock.internal.autoconfigure.properties.PropertyChecks;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.files.importer.Importer;
import dev.greenlock.internal.lifecycle.StartupStep;
import dev.greenlock.internal.lifecycle.admin.ImportService;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.support.GreenlockClock;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.ssl.SslBundleRegistry;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;

/** Someone else's PEM files, the sites file, import and export. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties({GreenlockProperties.class, ExportProperties.class})
class FilesConfiguration {

    @Bean
    FileSites greenlockFileSites(GreenlockProperties properties) {
        return new FileSites(properties);
    }

    @Bean
    SiteBundles greenlockSiteBundles(FileSites files) {
        return new SiteBundles(files.subjects());
    }

    /** Not a registrar: this runs after the application's own bundles are in, and on its own registry too. */
    @Bean
    static BeanPostProcessor greenlockBundleRegistration(ObjectProvider<SiteBundles> bundles) {
        return new BeanPostProcessor() {
            @Override
            public Object postProcessAfterInitialization(Object bean, String name) {
                if (bean instanceof SslBundleRegistry registry) {
                    bundles.getObject().attach(registry);
                }
                return bean;
            }
        };
    }

    @Bean
    @Order(1)
    FileSiteSync greenlockFilesInService(
            FileSites files,
            SiteBundles bundles,
            SiteSources sources,
            DnsProviders providers,
            ImportService imports,
            ExportProperties export) {
        return new FileSiteSync(
                files, bundles, sources, providers, imports.directory(), PropertyChecks.text(export.getDirectory()));
    }

    /** After the files, so that it knows which sites are configured. */
    @Bean
    @Order(2)
    StartupStep greenlockImport(
            GreenlockProperties properties,
            FileSites files,
            ImportService imports,
            DnsProviders providers,
            Stores stores,
            GreenlockClock clock) {
        return () -> {
            String folder = PropertyChecks.text(properties.getImportFrom());
            if (folder != null) {
                new Importer(imports, providers, stores.main(), clock.clock(), properties.getAgreeToTerms() != null)
                        .run(folder, files.managed(), files.namesInFiles());
            }
        };
    }
}
