package dev.greenlock.internal.dns.provider;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.contract.DnsProviderContract;
import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.dns.provider.ApiStandIn.Request;
import dev.greenlock.internal.dns.provider.ApiStandIn.Response;
import dev.greenlock.spi.DnsProvider;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** The public contract, and paging and errors, for a vendor that a subclass plays. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class RecordApiContract extends DnsProviderContract {

    static final String ZONE = "example.test";
    static final String TOKEN = "right-t0ken";

    record Row(int id, String type, String name, String text) {}

    final List<Row> rows = new CopyOnWriteArrayList<>();
    final ApiStandIn standIn = new ApiStandIn(this::answer);

    private final AtomicInteger ids = new AtomicInteger(1000);
    private DnsProvider provider;

    abstract DnsProvider providerWith(String token);

    abstract Response answer(Request request);

    @AfterAll
    void stop() {
        standIn.close();
    }

    @Override
    protected synchronized DnsProvider provider() {
        if (provider == null) {
            provider = providerWith(TOKEN);
        }
        return provider;
    }

    @Override
    protected String zone() {
        return ZONE;
    }

    @Override
    protected Collection<String> valuesAt(String name) {
        return rows.stream()
                .filter(row -> row.type().equals("TXT") && row.name().equals(name))
                .map(Row::text)
                .toList();
    }

    @Test
    void valueOnALaterPageIsFoundAndOtherRecordsStay() {
        String name = "_acme-challenge.paged." + ZONE;
        List<Row> before = List.copyOf(rows);
        for (int i = 0; i < 1100; i++) {
            store("TXT", name, "theirs-" + i);
        }
        Row alias = store("CNAME", name, "ours");

        provider().add(ZONE, name, "ours");
        provider().add(ZONE, name, "ours");
        assertThat(valuesAt(name)).hasSize(1101);
        provider().remove(ZONE, name, "ours");

        assertThat(valuesAt(name)).hasSize(1100).doesNotContain("ours");
        assertThat(rows).contains(alias);
        rows.retainAll(before);
    }

    @Test
    void wrongTokenNamesThePropertyAndNotTheToken() {
        assertThatThrownBy(() -> providerWith("wrong-t0ken").add(ZONE, "_acme-challenge." + ZONE, "value"))
                .isInstanceOf(DnsException.class)
                .hasMessageMatching(".* with status 40[13] \\(.+\\)\\. Check greenlock\\.dns\\.[a-z]+\\.token.*")
                .hasMessageNotContaining("t0ken");
    }

    Row store(String type, String name, String text) {
        Row row = new Row(ids.incrementAndGet(), type, name, text);
        rows.add(row);
        return row;
    }

    List<Row> rowsWhere(Predicate<Row> filter) {
        return rows.stream().filter(filter).toList();
    }

    static List<Row> page(List<Row> all, int page, int size) {
        return all.stream().skip((page - 1L) * size).limit(size).toList();
    }

    boolean delete(Request request) {
        return rows.removeIf(row -> request.path().endsWith("/" + row.id()));
    }

    /** Vendors that take relative names append the zone to whatever they are given. */
    static String fullName(String host) {
        return host.isEmpty() || host.equals("@") ? ZONE : host + "." + ZONE;
    }

    static String host(Row row, String apex) {
        return row.name().equals(ZONE)
                ? apex
                : row.name().substring(0, row.name().length() - ZONE.length() - 1);
    }

    static Response noContent() {
        return new Response(204, "", Map.of());
    }
}
