package dev.greenlock.internal.dns.dns01;

import dev.greenlock.internal.dns.lookup.DnsReplies;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;

/** Finds the name at which the CA will end up when it looks for a dns-01 record. */
final class ChallengeNames {

    private ChallengeNames() {}

    /**
     * The places where the record may be written, best first. There are two when a wildcard CNAME happens to cover
     * {@code _acme-challenge}: that is seldom a delegation, and a record of our own takes precedence over it.
     */
    static List<Name> of(String domain, DnsResolver resolver) {
        Name start = DnsReplies.name("_acme-challenge." + domain);
        Name first = alias(start, resolver);
        if (first == null) {
            return List.of(start);
        }
        Name end = first;
        for (int hops = 1; hops <= DnsResolver.MAX_ALIASES; hops++) {
            Name next = alias(end, resolver);
            if (next == null) {
                boolean byWildcard = first.equals(alias(DnsReplies.name("*." + domain), resolver));
                return byWildcard ? List.of(start, end) : List.of(end);
            }
            end = next;
        }
        throw DnsResolver.aliasLoop(start);
    }

    private static @Nullable Name alias(Name name, DnsResolver resolver) {
        return DnsReplies.alias(resolver.askFresh(name, Type.CNAME), name);
    }
}
