package dev.greenlock.internal.dns.dns01;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.dns.lookup.DnsReplies;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.dns.provider.PropagationAware;
import dev.greenlock.internal.dns.provider.TxtRecord;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.spi.DnsProvider;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.regex.Pattern;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** Puts up the TXT records of dns-01 challenges, and takes them down again. */
public final class Dns01Publisher {

    private static final Log log = LogFactory.getLog(Dns01Publisher.class);
    /** A CNAME's target is someone else's text, on its way into URLs and commands. */
    private static final Pattern PLAIN_NAME = Pattern.compile("[a-z0-9_][a-z0-9_.-]*");

    private final DnsProviders providers;
    private final DnsResolver resolver;
    private final Duration propagationTimeout;
    private final Duration propagationDelay;

    public Dns01Publisher(
            DnsProviders providers, DnsResolver resolver, Duration propagationTimeout, Duration propagationDelay) {
        this.providers = providers;
        this.resolver = resolver;
        this.propagationTimeout = propagationTimeout;
        this.propagationDelay = propagationDelay;
    }

    /** The text that the CA expects for a name, which has no {@code *.}. */
    public record Value(String name, String text) {}

    /** Records that are up. */
    public interface Published extends AutoCloseable {

        /** Removes them, also on an interrupted thread. Never throws. */
        @Override
        void close();
    }

    /**
     * Returns when every authoritative server shows every value. If it throws, what it added has been removed.
     *
     * @param providerName null for the default provider
     */
    public Published publish(@Nullable String providerName, List<Value> values) {
        Publication publication = new Publication(providers.require(providerName));
        // All names are found before the first write, which would hide a wildcard CNAME from the next look-up.
        Map<String, List<Name>> places = new HashMap<>();
        values.forEach(value -> places.computeIfAbsent(value.name(), name -> ChallengeNames.of(name, resolver)));
        boolean done = false;
        try {
            List<TxtRecord> records = new ArrayList<>();
            for (Value value : new LinkedHashSet<>(values)) {
                records.add(addAtFirstOf(Objects.requireNonNull(places.get(value.name())), value.text(), publication));
            }
            Propagation propagation = new Propagation(resolver, propagationTimeout);
            if (publication.provider instanceof PropagationAware settling) {
                propagation.awaitProviderSync(settling, records);
            }
            propagation.await(records);
            Deadline.pause(propagationDelay);
            done = true;
            return publication;
        } finally {
            if (!done) {
                publication.close();
            }
        }
    }

    private TxtRecord addAtFirstOf(List<Name> places, String text, Publication publication) {
        try {
            return publication.add(recordAt(places.get(0), text));
        } catch (GreenlockException first) {
            if (places.size() == 1 || Thread.currentThread().isInterrupted()) {
                throw first;
            }
            try {
                return publication.add(recordAt(places.get(1), text));
            } catch (GreenlockException second) {
                first.addSuppressed(second);
                throw first;
            }
        }
    }

    private TxtRecord recordAt(Name place, String text) {
        String name = DnsReplies.text(place);
        if (!PLAIN_NAME.matcher(name).matches()) {
            throw new DnsException("A CNAME on _acme-challenge points at " + Printable.quote(name)
                    + ". Point it at a name of letters, digits, hyphens and underscores.");
        }
        return new TxtRecord(DnsReplies.text(resolver.zoneOf(place)), name, text);
    }

    private static final class Publication implements Published {

        private final DnsProvider provider;
        private final Deque<Attempt> attempts = new ConcurrentLinkedDeque<>();

        private record Attempt(TxtRecord record, boolean added) {}

        Publication(DnsProvider provider) {
            this.provider = provider;
        }

        TxtRecord add(TxtRecord record) {
            boolean added = false;
            try {
                provider.add(record.zone(), record.name(), record.value());
                added = true;
                return record;
            } catch (GreenlockException e) {
                throw e;
            } catch (RuntimeException e) {
                throw new DnsException(
                        "The DNS provider " + provider.getClass().getName() + " could not add the TXT record at "
                                + record.name() + ": " + Printable.cause(e)
                                + ". Check the provider and its credentials.",
                        e);
            } finally {
                // A call that failed may have taken effect all the same.
                attempts.add(new Attempt(record, added));
            }
        }

        @Override
        public void close() {
            boolean interrupted = false;
            for (Attempt attempt = attempts.poll(); attempt != null; attempt = attempts.poll()) {
                interrupted |= Thread.interrupted();
                RuntimeException failure = remove(attempt.record());
                if (failure != null && Thread.interrupted()) {
                    interrupted = true;
                    failure = remove(attempt.record());
                }
                if (failure != null && attempt.added()) {
                    log.warn(attempt.record().name() + ": the TXT value "
                            + attempt.record().value()
                            + " could not be removed: " + Printable.cause(failure)
                            + " It does no harm; delete it by hand.");
                }
            }
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }

        private @Nullable RuntimeException remove(TxtRecord record) {
            try {
                provider.remove(record.zone(), record.name(), record.value());
                return null;
            } catch (RuntimeException e) {
                return e;
            }
        }
    }
}
