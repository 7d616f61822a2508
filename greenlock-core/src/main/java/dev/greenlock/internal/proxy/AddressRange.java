package dev.greenlock.internal.proxy;

import dev.greenlock.internal.name.IpAddresses;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.math.BigInteger;
import java.net.InetAddress;

/** A range of IP addresses in CIDR notation. An address alone is a range of one. */
record AddressRange(int bits, int hostBits, BigInteger network) {

    /** Never asks a resolver. */
    static AddressRange parse(String text) {
        String[] parts = text.split("/", 2);
        InetAddress address = IpAddresses.parse(parts[0]);
        if (address == null) {
            throw invalid(
                    text,
                    "which is not an IP address or a range of them.",
                    "Write it like 10.0.0.0/8, 192.0.2.7 or fd00::/8, with commas between entries. Host names are not"
                            + " looked up.");
        }
        int bits = address.getAddress().length * Byte.SIZE;
        if (parts.length == 2 && (!parts[1].matches("\\d{1,3}") || Integer.parseInt(parts[1]) > bits)) {
            throw invalid(
                    text,
                    "whose prefix length is not a number from 0 to " + bits + ".",
                    "Write it like 10.0.0.0/8 or fd00::/8.");
        }
        int hostBits = parts.length == 2 ? bits - Integer.parseInt(parts[1]) : 0;
        BigInteger value = new BigInteger(1, address.getAddress());
        BigInteger network = value.shiftRight(hostBits);
        // It may mean the one host or its whole network, and a wrong guess would trust too many.
        if (!network.shiftLeft(hostBits).equals(value)) {
            throw invalid(
                    text,
                    "whose address is not the first of its range.",
                    "Write " + parts[0] + " for that host alone, or begin the range at its network address, as in"
                            + " 10.0.0.0/8.");
        }
        return new AddressRange(bits, hostBits, network);
    }

    boolean contains(InetAddress address) {
        byte[] bytes = address.getAddress();
        return bytes.length * Byte.SIZE == bits
                && new BigInteger(1, bytes).shiftRight(hostBits).equals(network);
    }

    private static SettingException invalid(String text, String fault, String remedy) {
        return new SettingException(ProxyProtocol.PROPERTY + " has " + Printable.quote(text) + ", " + fault, remedy);
    }
}
