package dev.greenlock.internal.lifecycle.status;

import java.util.Collections;
import java.util.List;

/**
 * What a name's DNS says.
 *
 * @param delegated whether its {@code _acme-challenge} is an alias of a name that we can write to
 */
public record NameDns(Pointing pointing, List<String> addresses, boolean delegated) {

    public static final NameDns UNKNOWN = new NameDns(Pointing.UNKNOWN, List.of(), false);

    public enum Pointing {
        /** It was not looked up, or there was no answer. */
        UNKNOWN,
        NOWHERE,
        /** It has addresses, and we do not know our own. */
        SOMEWHERE,
        HERE,
        ELSEWHERE
    }

    /** Whether DNS itself shows that the name does not lead here. */
    public boolean isNotOurs() {
        return pointing == Pointing.NOWHERE || pointing == Pointing.ELSEWHERE;
    }

    NameDns orElse(NameDns earlier) {
        return pointing == Pointing.UNKNOWN ? earlier : this;
    }

    /** Whether an order might now end otherwise. A CDN's addresses rotate, so one in common is no change. */
    public boolean isNewSince(NameDns earlier) {
        return (delegated && !earlier.delegated)
                || (earlier.pointing != Pointing.UNKNOWN
                        && !addresses.isEmpty()
                        && Collections.disjoint(addresses, earlier.addresses));
    }
}
