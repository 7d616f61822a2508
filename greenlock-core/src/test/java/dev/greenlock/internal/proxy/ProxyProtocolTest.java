package dev.greenlock.internal.proxy;

import static dev.greenlock.testing.ProxyHeaderBytes.v2;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.proxy.ProxyDecision.Header;
import dev.greenlock.internal.proxy.ProxyDecision.Status;
import dev.greenlock.internal.support.SettingException;
import java.net.InetSocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ProxyProtocolTest {

    private static final InetSocketAddress BALANCER = new InetSocketAddress("10.1.2.3", 40_000);
    private static final String UNKNOWN = "PROXY UNKNOWN\r\n";

    @ParameterizedTest
    @CsvSource(textBlock = """
            10.0.0.0/8,      10.255.255.255, true
            10.0.0.0/8,      11.0.0.0,       false
            10.0.0.0/8,      9.255.255.255,  false
            172.16.0.0/12,   172.31.0.1,     true
            172.16.0.0/12,   172.32.0.1,     false
            ' 192.0.2.7 ',   192.0.2.7,      true
            192.0.2.7,       192.0.2.6,      false
            0.0.0.0/0,       203.0.113.9,    true
            0.0.0.0/0,       ::1,            false
            ::/0,            127.0.0.1,      false
            FD00::/8,        fdff::1,        true
            fd00::/8,        fe00::1,        false
            10.0.0.0/8,      ::ffff:10.0.0.1, true
            '',              10.0.0.1,       false
            """)
    void onlyAPeerInARangeIsBelieved(String range, String peer, boolean believed) {
        assertThat(trusting(range).read(text(UNKNOWN), new InetSocketAddress(peer, 1)))
                .isEqualTo(believed ? new Header(15, null, null) : Status.REFUSED);
    }

    @Test
    void aPeerWithNoAddressIsNotBelieved() {
        assertThat(trusting("0.0.0.0/0", "::/0").read(text(UNKNOWN), UnixDomainSocketAddress.of("")))
                .isEqualTo(Status.REFUSED);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            localhost              | Host names are not looked up
            10.0.0/8               | not an IP address
            010.0.0.0/8            | not an IP address
            10.0.0.1-10.0.0.9      | not an IP address
            10.0.0.0/8 11.0.0.0/8  | from 0 to 32
            *                      | not an IP address
            10.0.0.0/              | from 0 to 32
            10.0.0.0/33            | from 0 to 32
            10.0.0.0/255.0.0.0     | from 0 to 32
            fd00::/129             | from 0 to 128
            10.0.0.5/8             | Write 10.0.0.5 for that host alone
            """)
    void aBadRangeIsNamedWithItsRemedy(String range, String words) {
        assertThatThrownBy(() -> trusting("192.0.2.0/24", range))
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll("greenlock.proxy-protocol.trusted has '" + range + "'", words);
    }

    @ParameterizedTest
    @ValueSource(strings = {"G", "PO", "PRI", "PROP", "PROXYX", "\r\nG", "\r\n\r\nG", "\u0016"})
    void otherProtocolsAreToldApartAtTheirFirstDifferentByte(String start) {
        assertThat(read(text(start))).isEqualTo(Status.ABSENT);
        assertThat(trusting().read(text(start), BALANCER)).isEqualTo(Status.ABSENT);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "PROXY \r\n",
                "PROXY \n",
                "PROXY UNKNOWN\n",
                "PROXY UNKNOWNS\r\n",
                "PROXY UDP4 1.1.1.1 2.2.2.2 1 2\r\n",
                "PROXY TCP4 1.1.1.1 2.2.2.2 1\r\n",
                "PROXY TCP4 1.1.1.1 2.2.2.2 1 2 \r\n",
                "PROXY TCP4  1.1.1.1 2.2.2.2 1 2\r\n",
                "PROXY TCP4 1.1.1.1 2.2.2.2 65536 2\r\n",
                "PROXY TCP4 1.1.1.1 2.2.2.2 01 2\r\n",
                "PROXY TCP4 1.1.1.1 2.2.2.2 -1 2\r\n",
                "PROXY TCP4 01.1.1.1 2.2.2.2 1 2\r\n",
                "PROXY TCP4 1.1.1.256 2.2.2.2 1 2\r\n",
                "PROXY TCP4 localhost 2.2.2.2 1 2\r\n",
                "PROXY TCP4 ::1 ::2 1 2\r\n",
                "PROXY TCP6 1.1.1.1 ::2 1 2\r\n",
                "PROXY TCP6 fe80::1%1 ::2 1 2\r\n"
            })
    void aMalformedLineIsRefused(String line) {
        assertThat(read(text(line))).isEqualTo(Status.REFUSED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"11 11 0000", "22 11 0000", "21 41 0000", "21 13 0000", "21 11 0002 0000", "21 21 0000"})
    void aMalformedBlockIsRefused(String hex) {
        assertThat(read(ByteBuffer.wrap(v2(hex)))).isEqualTo(Status.REFUSED);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "20 00 0000",
                "20 ff 0002 0102",
                "20 11 000c 01010101 02020202 0001 0002",
                "21 00 0000",
                "21 12 000c 01010101 02020202 0001 0002",
                "21 31 0002 0000"
            })
    void aLocalCommandOrAnotherProtocolLeavesTheSocketsAddresses(String hex) {
        assertThat(read(ByteBuffer.wrap(v2(hex)))).isEqualTo(new Header(v2(hex).length, null, null));
    }

    @Test
    void aMappedAddressIsReadAsIpv4() {
        assertThat(read(text("PROXY TCP6 ::ffff:192.0.2.1 2001:DB8::2 0 65535\r\n")))
                .isEqualTo(new Header(
                        49, new InetSocketAddress("192.0.2.1", 0), new InetSocketAddress("2001:db8::2", 65_535)));
    }

    @Test
    void eachVersionHasItsLongestHeader() {
        assertThat(read(text("PROXY UNKNOWN " + "f".repeat(91) + "\r\n"))).isEqualTo(new Header(107, null, null));
        assertThat(read(text("PROXY UNKNOWN " + "f".repeat(92) + "\r\n"))).isEqualTo(Status.REFUSED);
        assertThat(read(ByteBuffer.wrap(v2("20 00 0ff0" + "00".repeat(4080))))).isEqualTo(new Header(4096, null, null));
        assertThat(read(ByteBuffer.wrap(v2("20 00 0ff1")))).isEqualTo(Status.REFUSED);
    }

    private static ProxyDecision read(ByteBuffer bytes) {
        return trusting("10.0.0.0/8").read(bytes, BALANCER);
    }

    private static ProxyProtocol trusting(String... ranges) {
        return new ProxyProtocol(List.of(ranges), Clock.systemUTC());
    }

    private static ByteBuffer text(String text) {
        return ByteBuffer.wrap(text.getBytes(ISO_8859_1));
    }
}
