package dev.greenlock.spi;

/**
 * Writes the TXT records of dns-01 challenges. A bean replaces the provider chosen by property, and a site can name
 * one. Test one by extending {@code DnsProviderContract}.
 *
 * <p>Names are lower-case ASCII with no trailing dot. CNAMEs have been followed and the zone found before a call, and
 * Greenlock waits for the record to spread after it. Calls come from several threads at once. Throw a
 * {@link dev.greenlock.GreenlockException} to report a failure in your own words.
 */
public interface DnsProvider {

    /**
     * Adds one TXT value, keeping all others at that name. Adding a value that is there already is no error.
     *
     * @param zone the zone's apex, such as {@code example.com}
     * @param name the record's full name, such as {@code _acme-challenge.shop.example.com}
     * @param value the text, without quotes
     */
    void add(String zone, String name, String value);

    /** Removes one TXT value, keeping all others at that name. Removing one that is absent is no error. */
    void remove(String zone, String name, String value);
}
