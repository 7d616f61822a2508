package dev.greenlock.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.spi.DnsProvider;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * What Greenlock expects of a {@link DnsProvider}. Extend it and implement three methods. Each test writes under a
 * random name and removes what it added, so the zone may be a real one.
 */
public abstract class DnsProviderContract {

    private static final SecureRandom random = new SecureRandom();

    private String label = "";
    private final Queue<Runnable> cleanUp = new ConcurrentLinkedQueue<>();

    /** The provider under test; the same one throughout a test. */
    protected abstract DnsProvider provider();

    /** The apex of a zone that the provider may write to. */
    protected abstract String zone();

    /** The TXT values, without quotes, that are stored at exactly this name now. Read them past any cache. */
    protected abstract Collection<String> valuesAt(String name);

    @BeforeEach
    public void chooseAName() {
        label = "t" + UUID.randomUUID().toString().substring(0, 8);
        cleanUp.clear();
    }

    @AfterEach
    public void removeWhatWasAdded() {
        cleanUp.forEach(Runnable::run);
    }

    @Test
    public void addedValueIsThereUntilRemoved() {
        String value = add(name(), value());
        assertThat(valuesAt(name())).containsExactly(value);

        provider().remove(zone(), name(), value);
        assertThat(valuesAt(name())).isEmpty();
    }

    @Test
    public void secondValueJoinsTheFirstAndLeavesAlone() {
        String apex = add(name(), value());
        String wildcard = add(name(), value());
        assertThat(valuesAt(name())).containsExactlyInAnyOrder(apex, wildcard);

        provider().remove(zone(), name(), wildcard);
        assertThat(valuesAt(name())).containsExactly(apex);
    }

    @Test
    public void valueAddedTwiceGoesWithOneRemoval() {
        String value = add(name(), add(name(), value()));
        assertThat(valuesAt(name())).containsOnly(value);

        provider().remove(zone(), name(), value);
        assertThat(valuesAt(name())).isEmpty();
    }

    @Test
    public void removingAnAbsentValueChangesNothing() {
        provider().remove(zone(), name(), value());
        String kept = add(name(), value());

        provider().remove(zone(), name(), value());
        assertThat(valuesAt(name())).containsExactly(kept);
    }

    @Test
    public void sameValueAtAnotherNameIsKept() {
        String deeper = "_acme-challenge.a.b." + label + "." + zone();
        String value = add(deeper, add(name(), value()));

        provider().remove(zone(), name(), value);
        assertThat(valuesAt(name())).isEmpty();
        assertThat(valuesAt(deeper)).containsExactly(value);
    }

    /** A CNAME may delegate a challenge to the apex of a zone of its own. */
    @Test
    public void valueAtTheApexIsAddedAndRemoved() {
        List<String> before = List.copyOf(valuesAt(zone()));
        String value = add(zone(), value());
        assertThat(valuesAt(zone())).contains(value);

        provider().remove(zone(), zone(), value);
        assertThat(valuesAt(zone())).containsExactlyInAnyOrderElementsOf(before);
    }

    @Test
    public void valueKeepsItsCaseAndALeadingHyphen() {
        String value = add(name(), "-_aZ" + value().substring(4));

        assertThat(valuesAt(name())).containsExactly(value);
    }

    @Test
    public void concurrentCallsLoseNoValue() throws Exception {
        List<String> values =
                Stream.generate(DnsProviderContract::value).limit(6).toList();

        atOnce(values, value -> add(name(), value));
        assertThat(valuesAt(name())).containsExactlyInAnyOrderElementsOf(values);

        atOnce(values.subList(1, values.size()), value -> provider().remove(zone(), name(), value));
        assertThat(valuesAt(name())).containsExactly(values.get(0));
    }

    @Test
    public void addingToAForeignZoneThrows() {
        String foreign = label + ".invalid";

        assertThatThrownBy(() -> provider().add(foreign, "_acme-challenge." + foreign, value()))
                .isInstanceOf(RuntimeException.class);
    }

    private String name() {
        return "_acme-challenge." + label + "." + zone();
    }

    private String add(String name, String value) {
        cleanUp.add(() -> provider().remove(zone(), name, value));
        provider().add(zone(), name, value);
        return value;
    }

    private static String value() {
        byte[] digest = new byte[32];
        random.nextBytes(digest);
        return Base64.getUrlEncoder().withoutPadding().encodeToString(digest);
    }

    private static void atOnce(List<String> values, Consumer<String> call) throws Exception {
        List<Callable<Object>> calls = new ArrayList<>();
        values.forEach(value -> calls.add(Executors.callable(() -> call.accept(value))));
        ExecutorService pool = Executors.newFixedThreadPool(values.size());
        try {
            for (Future<Object> result : pool.invokeAll(calls, 5, TimeUnit.MINUTES)) {
                result.get();
            }
        } finally {
            pool.shutdownNow();
        }
    }
}
