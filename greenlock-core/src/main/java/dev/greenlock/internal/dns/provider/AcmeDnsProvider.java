package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.catalog.BuiltInProvider;
import dev.greenlock.internal.dns.catalog.BuiltInProvider.Setting;
import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.dns.provider.AcmeDnsAccounts.Account;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.DnsProvider;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.logging.LogFactory;

/**
 * An acme-dns server, which {@code _acme-challenge} points at with a CNAME. It keeps an account's two latest values and
 * deletes none, so orders take turns at an account: one would otherwise push out the other's values.
 */
@BuiltInProvider(
        name = "acmedns",
        description = "An acme-dns server, to which a CNAME delegates the challenge.",
        settings = {
            @Setting(
                    name = "endpoint",
                    description = "Base URL of the server's API, in place of any server_url in the accounts."),
            @Setting(name = "username", description = "User name of one account, from its registration."),
            @Setting(name = "password", secret = true, description = "Password of that account."),
            @Setting(name = "subdomain", description = "Subdomain of that account."),
            @Setting(
                    name = "accounts",
                    secret = true,
                    description =
                            "JSON with accounts by domain, as lego and cert-manager keep it: a path, or the text. A file is read at each order.")
        })
final class AcmeDnsProvider implements DnsProvider {

    private static final String CHALLENGE = "_acme-challenge.";
    private static final int KEPT_VALUES = 2;
    private static final Duration TURN_TIME = Duration.ofMinutes(5);

    private final ProviderSettings settings;
    private final Clock clock;
    private volatile List<Account> accounts;
    /** By the record's name. */
    private final Map<String, Turn> turns = new HashMap<>();

    /** An order adds all of its values on one thread. */
    private record Turn(Thread order, Set<String> values) {}

    AcmeDnsProvider(ProviderSettings settings, Clock clock) {
        this.settings = settings;
        this.clock = clock;
        this.accounts = AcmeDnsAccounts.read(settings);
    }

    @Override
    public void add(String zone, String name, String value) {
        Account account = accountAt(name);
        if (!reserve(name, value)) {
            return;
        }
        JsonApi.Credentials credentials = new JsonApi.Credentials(
                Map.of("X-Api-User", account.username(), "X-Api-Key", account.password()),
                List.of(account.password()),
                "Check " + account.source() + ", and that the account's allowfrom has this host's address.",
                "Check " + settings.label("endpoint") + ".");
        try {
            new JsonApi("acme-dns", account.endpoint(), credentials, settings, clock)
                    .post("/update", Map.of("subdomain", account.subdomain(), "txt", value));
        } catch (RuntimeException e) {
            remove(zone, name, value);
            throw e;
        }
    }

    @Override
    public void remove(String zone, String name, String value) {
        synchronized (turns) {
            Turn turn = turns.get(name);
            if (turn != null && turn.values().remove(value) && turn.values().isEmpty()) {
                turns.remove(name);
                turns.notifyAll();
            }
        }
    }

    /** False if the value is there already: a second update would push out its neighbour. */
    private boolean reserve(String name, String value) {
        Turn mine = new Turn(Thread.currentThread(), new HashSet<>());
        Deadline deadline = Deadline.in(TURN_TIME);
        synchronized (turns) {
            while (!turns.computeIfAbsent(name, free -> mine).order().equals(mine.order())) {
                if (deadline.passed()) {
                    throw new DnsException("The acme-dns account of " + name + " has been in use by other orders for "
                            + Deadline.text(TURN_TIME) + ". Register an account for each name.");
                }
                try {
                    turns.wait(deadline.millis());
                } catch (InterruptedException e) {
                    throw DnsException.interrupted();
                }
            }
            Turn turn = turns.getOrDefault(name, mine);
            if (turn.values().size() == KEPT_VALUES && !turn.values().contains(value)) {
                throw new DnsException("More than two names of this certificate point at " + name
                        + ", and acme-dns keeps two values for an account. Register an account for each name, and list"
                        + " them in " + settings.label("accounts") + ".");
            }
            return turn.values().add(value);
        }
    }

    private Account accountAt(String name) {
        List<Account> known = reload();
        return known.stream()
                .filter(account -> name.startsWith(account.subdomain() + "."))
                .findFirst()
                .orElseThrow(() -> new DnsException(
                        name.startsWith(CHALLENGE)
                                ? name + " is not delegated to acme-dns. " + cnameFor(name, known)
                                : "A CNAME on _acme-challenge points at " + name + ", and no acme-dns account has that"
                                        + " subdomain. Correct the CNAME, or add the account to "
                                        + settings.label("accounts") + "."));
    }

    private String cnameFor(String name, List<Account> known) {
        return known.stream()
                .filter(account ->
                        account.domain() == null ? known.size() == 1 : name.equals(CHALLENGE + account.domain()))
                .findFirst()
                .map(account -> "Add the record " + name + ". CNAME "
                        + (account.fullDomain().isEmpty()
                                ? account.subdomain() + ".<the server's zone>"
                                : account.fullDomain().replaceFirst("\\.$", ""))
                        + ".")
                .orElseGet(() -> "Register an account, add it to " + settings.label("accounts")
                        + ", and point a CNAME from that name at its fulldomain.");
    }

    /** A file that is being edited, or has gone, must not stop renewals. */
    private List<Account> reload() {
        try {
            accounts = AcmeDnsAccounts.read(settings);
        } catch (SettingException e) {
            LogFactory.getLog(AcmeDnsProvider.class).warn(e.getMessage() + " The accounts read earlier stay in use.");
        }
        return accounts;
    }
}
