package dev.greenlock.internal.lifecycle;

import dev.greenlock.internal.acme.AcmeClient;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import java.net.URI;
import java.time.Clock;

/** One CA, with what we keep about it. */
record CertificateAuthority(
        LifecycleSettings.Ca settings,
        AcmeClient client,
        AccountRepository accounts,
        RateLimits budgets,
        RetryAfterStore retryAfters) {

    static CertificateAuthority of(
            LifecycleSettings.Ca ca, String userAgent, Records records, UsageCounter ledger, Clock clock) {
        String folder = StoreKeys.folder(ca.client().directory()) + "/";
        AcmeClient client = new AcmeClient(ca.client(), userAgent, ca.timeout(), clock);
        RateLimits budgets = new RateLimits(folder, ca);
        RetryAfterStore retryAfters = new RetryAfterStore(records, folder, clock);
        return new CertificateAuthority(
                ca,
                client,
                new AccountRepository(records, folder, client, ledger, budgets, retryAfters),
                budgets,
                retryAfters);
    }

    URI directory() {
        return settings.client().directory();
    }
}
