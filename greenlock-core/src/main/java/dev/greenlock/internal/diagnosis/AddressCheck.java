package dev.greenlock.internal.diagnosis;

import dev.greenlock.internal.dns.lookup.DnsResolver;
import java.net.InetAddress;
import java.util.List;
import java.util.stream.Collectors;

/** Whether the CA will find an address to connect to. */
final class AddressCheck {

    static final String NAME = "address";

    private AddressCheck() {}

    static CheckResult run(String name, boolean hasDns01, DnsResolver resolver) {
        List<InetAddress> addresses = resolver.addresses(name);
        if (addresses.isEmpty()) {
            addresses = resolver.addressesFresh(name);
        }
        if (addresses.isEmpty()) {
            String cause = "There is no A or AAAA record for " + name + ". ";
            return hasDns01
                    ? CheckResult.warning(
                            NAME, cause + "dns-01 needs none, but visitors do: add one that points at this server.")
                    : CheckResult.blocking(
                            NAME,
                            cause + "Add one that points at this server; if only the CA's DNS has it, set"
                                    + " greenlock.dns.resolvers or greenlock.preflight.enabled=false.");
        }
        String found = name + " points at "
                + addresses.stream().limit(8).map(InetAddress::getHostAddress).collect(Collectors.joining(", ")) + ".";
        boolean hidden = addresses.stream().allMatch(AddressCheck::isPrivate);
        return CheckResult.ok(NAME, hidden ? found + " A public CA cannot connect to a private address." : found);
    }

    private static boolean isPrivate(InetAddress address) {
        byte[] bytes = address.getAddress();
        boolean uniqueLocal = bytes.length == 16 && (bytes[0] & 0xfe) == 0xfc;
        return uniqueLocal
                || address.isLoopbackAddress()
                || address.isSiteLocalAddress()
                || address.isLinkLocalAddress();
    }
}
