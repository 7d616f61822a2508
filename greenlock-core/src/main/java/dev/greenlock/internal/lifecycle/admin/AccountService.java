package dev.greenlock.internal.lifecycle.admin;

import dev.greenlock.AccountInfo;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.name.Printable;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Shows the accounts at all CAs, and rolls their keys over. */
public final class AccountService {

    private final List<CertificateAuthority> authorities;
    private final WorkerPools workers;

    public AccountService(List<CertificateAuthority> authorities, WorkerPools workers) {
        this.authorities = authorities;
        this.workers = workers;
    }

    List<AccountInfo> list() {
        return authorities.stream().flatMap(ca -> ca.accounts().list().stream()).toList();
    }

    CompletableFuture<AccountInfo> rollKey(URI url) {
        return workers.call(workers.renewals, () -> {
            for (CertificateAuthority ca : authorities) {
                for (AccountInfo account : ca.accounts().list()) {
                    if (account.url().equals(url)) {
                        ca.accounts().rollKey(url);
                        return account;
                    }
                }
            }
            throw new GreenlockException("There is no account " + Printable.quote(url.toString())
                    + " in the store. Give the URL of one that Greenlock lists.");
        });
    }
}
