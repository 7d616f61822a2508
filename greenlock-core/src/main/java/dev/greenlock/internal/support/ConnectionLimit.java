package dev.greenlock.internal.support;

/**
 * How many connections a server accepts on a port. Those that wait may take only a share of them.
 *
 * @param max zero or less for no limit
 * @param property the server's own setting for it, to be named in messages
 */
public record ConnectionLimit(int max, String property) {

    /** That share of the connections, rounded down. */
    public int share(double fraction) {
        return max > 0 ? (int) (max * fraction) : Integer.MAX_VALUE;
    }
}
