package dev.greenlock.internal.tls;

import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;

/**
 * A key for session tickets, in the layout of RFC 5077.
 *
 * @param name in hex; every ticket begins with it, in the clear
 * @param secret in hex: the HMAC key, then the AES key
 * @param seriesStart when the first of its forerunners was made
 * @param from when it starts to encrypt
 * @param until when it is destroyed
 */
record TicketKey(String name, String secret, Instant seriesStart, Instant from, Instant until) {

    /** The size of the name, and of each half of the secret. */
    static final int BYTES = 16;

    private static final SecureRandom random = new SecureRandom();

    TicketKey {
        if (HexFormat.of().parseHex(name).length != BYTES || HexFormat.of().parseHex(secret).length != 2 * BYTES) {
            throw new IllegalArgumentException("A ticket key has the wrong length.");
        }
    }

    static TicketKey generate(Instant seriesStart, Instant from, Duration lifetime) {
        return new TicketKey(randomHex(BYTES), randomHex(2 * BYTES), seriesStart, from, from.plus(lifetime));
    }

    /** The last time at which a whole number of lifetimes had passed in its series. Every instance gets the same. */
    Instant periodStart(Instant now, Duration lifetime) {
        long age = now.toEpochMilli() - seriesStart.toEpochMilli();
        return Instant.ofEpochMilli(now.toEpochMilli() - Math.floorMod(age, lifetime.toMillis()));
    }

    /** When its sessions end here. The instance that made it may allow them longer. */
    Instant end(Duration lifetime) {
        Instant own = from.plus(lifetime);
        return own.isBefore(until) ? own : until;
    }

    private static String randomHex(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return HexFormat.of().formatHex(bytes);
    }

    @Override
    public String toString() {
        return "TicketKey " + name;
    }
}
