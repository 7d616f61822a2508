package dev.greenlock.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.dns.lookup.DnsResolver;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

class PebbleIT {

    @Test
    void recordsAreServedUntilCleared() {
        try (Pebble pebble = Pebble.builder().start()) {
            pebble.addA("a.test", "127.0.0.2");
            pebble.addTxt("a.test", "text");
            pebble.addCaa("a.test", "issue", "ca.test");
            pebble.setCname("alias.test", "a.test");
            assertThat(lookup(pebble, "alias.test", Type.A)).containsExactly("127.0.0.2");
            assertThat(lookup(pebble, "a.test", Type.TXT))
                    .singleElement()
                    .asString()
                    .contains("text");
            assertThat(lookup(pebble, "a.test", Type.CAA)).containsExactly("0 issue \"ca.test\"");

            pebble.clearCname("alias.test");
            assertThat(lookup(pebble, "alias.test", Type.A)).containsExactly("127.0.0.1");

            pebble.clearA("a.test");
            pebble.clearTxt("a.test");
            pebble.clearCaa("a.test");
            assertThat(lookup(pebble, "a.test", Type.A)).containsExactly("127.0.0.1");
            assertThat(lookup(pebble, "a.test", Type.TXT)).isEmpty();
            assertThat(lookup(pebble, "a.test", Type.CAA)).isEmpty();
        }
    }

    private static List<String> lookup(Pebble pebble, String name, int type) {
        return DnsResolver.of(List.of(pebble.dnsAddress())).lookup(name, type).stream()
                .map(Record::rdataToString)
                .toList();
    }
}
