package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.internal.acme.AcmeClient;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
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

    public static CertificateAuthority of(
            LifecycleSettings.Ca ca, String userAgent, Records records, WorkerPools workers, Clock clock) {
        String folder = StoreKeys.folder(ca.client().directory()) + "/";
        AcmeClient client = new AcmeClient(ca.client(), userAgent, ca.timeout(), clock);
        RateLimiter rateLimiter = new RateLimiter(records, folder, ca, workers, clock);
        RetryAfterStore retryAfters = new RetryAfterStore(records, folder, clock);
        return new CertificateAuthority(
                ca,
                client,
                new AccountRepository(
                        records, folder, ca.client().directory(), client, rateLimiter, retryAfters, clock),
                rateLimiter,
                retryAfters);
    }

    public URI directory() {
        return settings.client().directory();
    }

    /** Keeps a connection ready for the next first visit, unless the CA has asked us to stay away. */
    public void keepWarm() {
        try {
            retryAfters.checkAllRequests();
            client.warmUp();
        } catch (OrderDeferredException stayAway) {
            // The next order for a visitor comes here again.
        }
    }

    public boolean issued(StoredCertificate certificate) {
        return directory().equals(certificate.provenance().ca());
    }
}
