package dev.greenlock.internal.lifecycle;

import dev.greenlock.internal.acme.AcmeClient;
import dev.greenlock.internal.store.Records;
import dev.greenlock.internal.store.StoreKeys;
import java.net.URI;
import java.time.Clock;

/** One CA, with what we keep about it. */
record Authority(LifecycleSettings.Ca settings, AcmeClient client, Accounts accounts, Budgets budgets, Holds holds) {

    static Authority of(LifecycleSettings.Ca ca, String userAgent, Records records, Ledger ledger, Clock clock) {
        String folder = StoreKeys.folder(ca.client().directory()) + "/";
        AcmeClient client = new AcmeClient(ca.client(), userAgent, ca.timeout(), clock);
        Budgets budgets = new Budgets(folder, ca);
        Holds holds = new Holds(records, folder, clock);
        return new Authority(ca, client, new Accounts(records, folder, client, ledger, budgets, holds), budgets, holds);
    }

    URI directory() {
        return settings.client().directory();
    }
}
