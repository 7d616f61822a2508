package dev.greenlock.internal.diagnosis;

import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.MXRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** Whether the contact address's domain takes mail: by MX, else by its own address (RFC 5321), unless it says no (RFC 7505). */
final class EmailCheck {

    static final String NAME = "email";

    private static final String REMEDY = " Correct greenlock.email, or the site's own address.";

    private EmailCheck() {}

    static @Nullable String domainOf(String email) {
        int at = email.lastIndexOf('@');
        String domain = at < 1 ? null : Names.hostOrNull(email.substring(at + 1));
        return domain == null || Names.isIpAddress(domain) ? null : domain;
    }

    static CheckResult run(String email, DnsResolver resolver) {
        String domain = domainOf(email);
        if (domain == null) {
            return CheckResult.warning(NAME, Printable.quote(email) + " is not an e-mail address." + REMEDY);
        }
        String refuses = "The e-mail domain " + domain + " takes no mail: ";
        if (DnsResolver.isLocalhost(domain)) {
            return CheckResult.warning(NAME, refuses + "it is a loopback name." + REMEDY);
        }
        List<Record> exchangers = resolver.lookup(domain, Type.MX);
        if (exchangers.isEmpty()) {
            return resolver.addresses(domain).isEmpty()
                    ? CheckResult.warning(NAME, refuses + "it has no MX, A or AAAA record." + REMEDY)
                    : CheckResult.ok(
                            NAME,
                            "The e-mail domain " + domain + " has no MX record, so mail goes to its own address.");
        }
        return exchangers.stream()
                        .allMatch(record ->
                                record instanceof MXRecord mx && mx.getTarget().equals(Name.root))
                ? CheckResult.warning(NAME, refuses + "its null MX record says so." + REMEDY)
                : CheckResult.ok(NAME, "The e-mail domain " + domain + " has an MX record.");
    }
}
