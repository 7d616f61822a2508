package dev.greenlock.sample;

import dev.greenlock.localca.LocalCa;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.stereotype.Component;

/** Stands in for a customer's DNS: the local CA finds no record for a name until the page says that there is one. */
@Component
class PretendDns {

    private final Set<String> missing = new HashSet<>();
    private final ObjectProvider<LocalCa> ca;

    PretendDns(ObjectProvider<LocalCa> ca) {
        this.ca = ca;
    }

    synchronized void withhold(String host) {
        missing.add(host);
        ca.getObject().faults().failValidation(host, null, "dns", "NXDOMAIN looking up A for " + host);
    }

    synchronized void create(String host) {
        missing.remove(host);
        ca.getObject().faults().reset();
        List.copyOf(missing).forEach(this::withhold);
    }
}
