package dev.greenlock.internal.files.importer;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.lifecycle.admin.ImportService;
import dev.greenlock.internal.pem.Keys;
import java.net.URI;
import java.security.KeyPair;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Adopts a folder's accounts. We keep one account for each e-mail address, so each must be filed under one. */
final class ImportedAccounts {

    private final ImportService imports;
    private final TargetCa ca;
    private final Map<String, String> emailById = new HashMap<>();
    private int imported;

    ImportedAccounts(ImportService imports, TargetCa ca) {
        this.ca = ca;
        this.imports = imports;
    }

    /** Returns how many were new to us. */
    int importAll(Source source) {
        Map<String, Long> uses = source.lineages().stream()
                .collect(Collectors.groupingBy(
                        lineage -> String.valueOf(lineage.renewal().account()), Collectors.counting()));
        // Where two want the same address, the one with more certificates gets it.
        List<SourceAccount> accounts = source.accounts().stream()
                .sorted(Comparator.comparing(account -> -uses.getOrDefault(account.id(), 0L)))
                .toList();
        accounts.forEach(this::importAccount);
        return imported;
    }

    /** The address under which a certificate's account is filed; null for the configured one. */
    @Nullable
    String emailOf(Lineage lineage) {
        return emailById.get(lineage.renewal().account());
    }

    private void importAccount(SourceAccount account) {
        String what = "the account " + account.shown();
        if (!account.origin().equals(ca.plain())) {
            Importer.log.info(
                    Importer.PROPERTY + ": skipped " + what + ": greenlock.acme.server is " + ca.plain() + ".");
            return;
        }
        KeyPair keys;
        try {
            keys = Keys.pairOf(account.key().get());
        } catch (GreenlockException e) {
            Importer.log.warn(Importer.PROPERTY + ": skipped " + what + ": " + SourceFiles.reason(e) + ".");
            return;
        }
        URI url = ca.accountUrl(account.url());
        String email = account.email();
        boolean isNew = imports.adoptAccount(keys, url, email);
        if (email != null) {
            emailById.put(account.id(), email);
        }
        imported += isNew ? 1 : 0;
        Importer.log.info(Importer.PROPERTY
                + (isNew ? ": took " + what + "." : ": skipped " + what + ": we have an account already."));
    }
}
