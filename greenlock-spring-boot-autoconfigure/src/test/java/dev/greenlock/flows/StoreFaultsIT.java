package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.KeyType;
import dev.greenlock.RenewalQuery;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StoreFaultsIT extends LocalCaFlow {

    private WatchedStore watched;

    @BeforeEach
    void watchTheStore() {
        watched = new WatchedStore(store);
    }

    private String keyEnding(String end) {
        return watched.keys().stream()
                .filter(key -> key.endsWith(end) && !key.startsWith("damaged/"))
                .findFirst()
                .orElseThrow();
    }

    @Test
    void aStoreThatCannotBeWrittenIsFoundBeforeTheCaHearsOfAnOrder() {
        watched.fail(call -> call.startsWith("write "));
        try (TestApp app = builder.domains("a.test")
                .bean("store", CertificateStore.class, watched)
                .start()) {
            assertThat(app.awaitEvent(Failed.class, "a.test").message()).contains("No space left on device");
            assertThat(ca.requests()).isEmpty();

            watched.heal();
            clock.advance(Duration.ofMinutes(2));
            app.awaitEvent(Issued.class, "a.test");
        }
    }

    @Test
    void aCertificateThatCannotBeSavedIsServedAndSavedLater() throws IOException {
        watched.fail(call -> call.matches("write .*/certificates/.*"));
        builder.approver(request -> Approval.allow()).bean("store", CertificateStore.class, watched);
        X509Certificate issued;
        try (TestApp app = builder.start()) {
            issued = TlsClient.trusting(ca.root()).certificate(app.httpsPort(), "a.test");
            assertThat(app.awaitEvent(Failed.class, "a.test").message()).contains("in service but could not be saved");

            watched.heal();
            soon().until(() -> watched.keys().stream().anyMatch(key -> key.endsWith("certificates/a.test")));
        }
        try (TestApp app = builder.start()) {
            assertThat(inService(app, "a.test").chain().get(0)).isEqualTo(issued);
            assertThat(ca.orders()).hasSize(1);
        }
    }

    @Test
    void everyKindOfRecordCanBeDamagedAtOnceAndOnlyTheDamagedCertificateIsReplaced() throws IOException {
        ca.faults().failValidation("a.test", "http-01");
        builder.domains("a.test")
                .properties("greenlock.sites[0].domains=whole.test")
                .approver(request -> Approval.allow());
        CertificateInfo whole;
        CertificateInfo tenant;
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            whole = inService(app, "whole.test");
            tenant = inService(app, "tenant.test");
            soon().until(() -> watched.keys().stream().anyMatch(key -> key.contains("/due/")));
        }
        Random random = new Random(8555);
        for (String key : watched.keys()) {
            if (!key.endsWith("certificates/whole.test") && !key.endsWith("certificates/tenant.test")) {
                byte[] bytes = Files.readAllBytes(store.resolve(key));
                Files.write(store.resolve(key), Arrays.copyOf(bytes, random.nextInt(bytes.length - 5)));
            }
        }
        String damaged = keyEnding("certificates/a.test");
        ca.faults().reset();

        try (TestApp app = builder.start()) {
            app.awaitEvent(Issued.class, "a.test");
            app.awaitEvent(Failed.class, damaged);

            assertThat(inService(app, "whole.test")).isEqualTo(whole);
            assertThat(inService(app, "tenant.test")).isEqualTo(tenant);
            assertThat(watched.keys()).anyMatch(key -> key.startsWith("damaged/") && key.contains("a.test"));
            clock.advance(Duration.ofDays(70));
            app.awaitEvent(Renewed.class, "tenant.test");
        }
    }

    @Test
    void aWellFormedRecordWithAnotherKeyIsNeverServed() throws IOException {
        CertificateInfo first;
        try (TestApp app = builder.domains("a.test").start()) {
            first = inService(app, "a.test");
            // From a stored order, the same certificate would come back with its right key.
            soon().until(() -> watched.keys().stream().noneMatch(key -> key.contains("/orders/")));
        }
        try (Stores stores = Stores.of(watched, clock)) {
            Records records = stores.main();
            records.update(
                    keyEnding("certificates/a.test"),
                    Function.<Fields>identity(),
                    fields -> fields.toBuilder()
                            .secret(
                                    "private-key",
                                    Pem.encode(Keys.generate(KeyType.EC_P256).getPrivate()))
                            .build());
        }
        try (TestApp app = builder.start()) {
            assertThat(TlsClient.trusting(ca.root()).certificate(app.httpsPort(), "a.test"))
                    .isNotEqualTo(first.chain().get(0));
        }
    }

    @Test
    void aRecordOfANewerFormatIsLeftUntouchedAndNothingIsOrdered() throws IOException {
        try (TestApp app = builder.domains("a.test").start()) {
            inService(app, "a.test");
        }
        Path file = store.resolve(keyEnding("certificates/a.test"));
        String newer = Files.readString(file).replaceFirst("1", "2");
        Files.writeString(file, newer);

        try (TestApp app = builder.start()) {
            assertThat(app.awaitEvent(Failed.class, "a.test").message()).contains("format version 2", "left untouched");
            assertThat(app.greenlock().status().get(0).lastError()).isPresent();
        }
        assertThat(file).hasContent(newer);
        assertThat(ca.orders()).hasSize(1);
    }

    @Test
    void ofTwoCertificatesThatCouldNotBeSavedTheNewerIsSavedInTheEnd() {
        builder.domains("a.test").bean("store", CertificateStore.class, watched);
        CertificateInfo newest;
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            watched.fail(call -> call.matches("write .*/certificates/.*"));
            join(app.greenlock().renew(RenewalQuery.all().forced()));
            newest = join(app.greenlock().renew(RenewalQuery.all().forced()))
                    .get(0)
                    .certificate()
                    .orElseThrow();

            watched.heal();

            soon().until(this::saved, newest::equals);
            assertThat(inService(app, "a.test")).isEqualTo(newest);
        }
    }

    private CertificateInfo saved() {
        try (Stores stores = Stores.of(new WatchedStore(store), clock)) {
            return stores.main()
                    .read(keyEnding("certificates/a.test"), StoredCertificate::parse)
                    .value()
                    .info();
        }
    }
}
