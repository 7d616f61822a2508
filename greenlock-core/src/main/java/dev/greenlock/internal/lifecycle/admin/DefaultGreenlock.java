package dev.greenlock.internal.lifecycle.admin;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.AccountInfo;
import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.Diagnosis;
import dev.greenlock.DomainStatus;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockException;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.RevocationReason;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.handshake.CertificateResolver;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The {@link Greenlock} bean: cleans what the application passes in, and hands it to the part that does the job. */
public final class DefaultGreenlock implements Greenlock {

    private final CertificateResolver resolver;
    private final SiteEditor editor;
    private final ManualRenewals renewals;
    private final SiteStatusReader statuses;
    private final Onboarding onboarding;
    private final AccountService accounts;
    private final DiagnosisService diagnoses;

    public DefaultGreenlock(
            CertificateResolver resolver,
            SiteEditor editor,
            ManualRenewals renewals,
            SiteStatusReader statuses,
            Onboarding onboarding,
            AccountService accounts,
            DiagnosisService diagnoses) {
        this.resolver = resolver;
        this.editor = editor;
        this.renewals = renewals;
        this.statuses = statuses;
        this.onboarding = onboarding;
        this.accounts = accounts;
        this.diagnoses = diagnoses;
    }

    @Override
    public CompletableFuture<Optional<CertifiedKey>> get(String name) {
        String clean = Names.normalizeOrNull(name);
        return clean == null ? completedFuture(Optional.empty()) : resolver.get(clean);
    }

    @Override
    public CompletableFuture<CertifiedKey> add(Site site) {
        return editor.add(site).copy();
    }

    @Override
    public boolean remove(String name) {
        String clean = Names.normalizeOrNull(name);
        return clean != null && editor.remove(clean);
    }

    @Override
    public CompletableFuture<List<RenewalResult>> renew(RenewalQuery query) {
        return renewals.renew(query).copy();
    }

    @Override
    public CompletableFuture<Optional<CertifiedKey>> revoke(String name, RevocationReason reason) {
        try {
            return renewals.revoke(Names.normalize(name), reason).copy();
        } catch (IllegalArgumentException e) {
            return CompletableFuture.failedFuture(new GreenlockException(Printable.cause(e), e));
        }
    }

    @Override
    public List<SiteStatus> status() {
        return statuses.all().toList();
    }

    @Override
    public List<SiteStatus> status(@Nullable String after, int limit) {
        if (limit < 1) {
            throw new IllegalArgumentException("The limit is " + limit + ". Give 1 or more.");
        }
        return List.copyOf(statuses.page(after == null ? null : Names.normalize(after), limit));
    }

    @Override
    public DomainStatus status(String name) {
        return onboarding.status(Names.normalize(name));
    }

    @Override
    public CompletableFuture<DomainStatus> announce(String name) {
        return completedFuture(name).thenCompose(same -> onboarding.announce(host(name)));
    }

    @Override
    public CertificateInfo install(String name, String chainPem, String privateKeyPem) {
        return onboarding.install(host(name), chainPem, privateKeyPem);
    }

    private static String host(String name) {
        String clean = Names.hostOrNull(name);
        if (clean == null || Names.isIpAddress(clean)) {
            throw new GreenlockException(
                    Printable.quote(name) + " is not a host name. Give one such as shop.example.com.");
        }
        return clean;
    }

    @Override
    public List<AccountInfo> accounts() {
        return accounts.list();
    }

    @Override
    public CompletableFuture<AccountInfo> rollAccountKey(URI account) {
        return accounts.rollKey(account).copy();
    }

    @Override
    public Diagnosis diagnose(String name) {
        return diagnoses.of(name);
    }
}
