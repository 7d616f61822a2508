package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.internal.acme.AcmeClient;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import java.net.URI;
import java.time.Clock;

/** One CA, with what we keep about it. */
public record CertificateAuthority(
        LifecycleSettings.Ca settings,
        AcmeClient client,
        AccountRepository accounts,
        RateLimiter rateLimiter,
        RetryAfterStore retryAfters) {

    public static CertificateAuthority of(LifecycleSettings.Ca ca, String userAgent, Records records, Clock clock) {
        String folder = StoreKeys.folder(ca.client().directory()) + "/";
        AcmeClient client = new AcmeClient(ca.client(), userAgent, ca.timeout(), clock);
        RateLimiter rateLimiter = new RateLimiter(records, folder, ca, clock);
        RetryAfterStore retryAfters = new RetryAfterStore(records, folder, clock);
        return new CertificateAuthority(
                ca,
                client,
                new AccountRepository(records, folder, client, rateLimiter, retryAfters),
                rateLimiter,
                retryAfters);
    }

    public URI directory() {
        return settings.client().directory();
    }

    public boolean issued(StoredCertificate certificate) {
        return directory().equals(certificate.provenance().ca());
    }
}
