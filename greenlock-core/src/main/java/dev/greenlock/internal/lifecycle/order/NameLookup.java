package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.dns.lookup.DnsReplies;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.status.NameDns;
import dev.greenlock.internal.lifecycle.status.NameDns.Pointing;
import dev.greenlock.internal.name.Names;
import java.net.InetAddress;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;

/** The cheap check of a name: a few DNS queries, and nothing from the CA. */
public final class NameLookup {

    private static final Log log = LogFactory.getLog(NameLookup.class);
    private static final int MOST_ADDRESSES = 8;

    private final boolean preflight;
    private final boolean enabled;
    private final DnsResolver resolver;
    private final LifecycleSettings.Domains settings;
    private final AtomicBoolean targetChecked = new AtomicBoolean();

    /** @param preflight if it is off, DNS is asked only where the settings say what to expect of it */
    public NameLookup(DnsResolver resolver, LifecycleSettings.Domains settings, boolean preflight) {
        this.resolver = resolver;
        this.settings = settings;
        this.preflight = preflight;
        this.enabled = preflight || settings.dnsTarget() != null || settings.delegationZone() != null;
    }

    boolean isPreflight() {
        return preflight;
    }

    NameDns of(String name) {
        if (!enabled || Names.isIpAddress(name) || Names.isWildcard(name)) {
            return NameDns.UNKNOWN;
        }
        try {
            List<String> found = addresses(name);
            String target = settings.dnsTarget();
            if (target != null && targetChecked.compareAndSet(false, true)) {
                warnIfNowhere(target);
            }
            List<String> ours = target == null || found.isEmpty() ? List.of() : addresses(target);
            Pointing pointing = found.isEmpty()
                    ? Pointing.NOWHERE
                    : ours.isEmpty()
                            ? Pointing.SOMEWHERE
                            : !Collections.disjoint(found, ours) || isAlias(name, target)
                                    ? Pointing.HERE
                                    : Pointing.ELSEWHERE;
            return new NameDns(pointing, found.stream().limit(MOST_ADDRESSES).toList(), isDelegated(name));
        } catch (DnsException noAnswer) {
            return NameDns.UNKNOWN;
        }
    }

    /** A customer's right CNAME record would lead nowhere, and their status would blame them. */
    private void warnIfNowhere(String target) {
        try {
            if (addresses(target).isEmpty()) {
                log.warn("greenlock.on-demand.dns-target is " + target + ", which has no address. Customers' domains"
                        + " that point at it wait until you give it an A or AAAA record.");
            }
        } catch (DnsException noAnswer) {
            // Nothing is known, so there is nothing to warn of.
        }
    }

    boolean isDelegated(String name) {
        String zone = settings.delegationZone();
        try {
            return zone != null
                    && !Names.isIpAddress(name)
                    && !Names.isWildcard(name)
                    && isAlias("_acme-challenge." + name, name + "." + zone);
        } catch (DnsException noAnswer) {
            return false;
        }
    }

    /** A resolver may remember for an hour that a name had no record, so its own servers are asked too. */
    private List<String> addresses(String name) {
        List<InetAddress> cached = resolver.addresses(name);
        return (cached.isEmpty() ? resolver.addressesFresh(name) : cached)
                .stream().map(InetAddress::getHostAddress).sorted().toList();
    }

    private boolean isAlias(String name, @Nullable String of) {
        Name from = DnsReplies.name(name);
        return of != null && DnsReplies.name(of).equals(DnsReplies.alias(resolver.askFresh(from, Type.CNAME), from));
    }
}
