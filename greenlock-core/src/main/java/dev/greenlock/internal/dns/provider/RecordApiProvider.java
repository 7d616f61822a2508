package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.spi.DnsProvider;
import java.util.List;
import java.util.Map;

/** A vendor whose API lists, creates and deletes single records, each with an id. */
abstract class RecordApiProvider implements DnsProvider {

    final JsonApi api;
    /** A record deleted while another call is paging would shift one out of its sight. */
    private final KeyedLock zones = new KeyedLock();

    RecordApiProvider(JsonApi api) {
        this.api = api;
    }

    /** The path of the zone's records. */
    abstract String pathOf(String zone);

    /** The API's TXT records that hold exactly this name and value. */
    abstract List<ApiJson> find(String path, TxtRecord record);

    abstract Map<String, ?> bodyOf(TxtRecord record);

    @Override
    public final void add(String zone, String name, String value) {
        TxtRecord record = new TxtRecord(zone, name, value);
        zones.runLocked(zone, () -> {
            String path = pathOf(zone);
            if (find(path, record).isEmpty()) {
                create(path, record);
            }
        });
    }

    @Override
    public final void remove(String zone, String name, String value) {
        zones.runLocked(zone, () -> {
            String path = pathOf(zone);
            for (ApiJson found : find(path, new TxtRecord(zone, name, value))) {
                api.delete(path + "/" + JsonApi.encode(found.text("id")));
            }
        });
    }

    private void create(String path, TxtRecord record) {
        try {
            api.post(path, bodyOf(record));
        } catch (DnsException refused) {
            // A duplicate is refused: another instance's, or our own from a try whose answer was lost.
            if (!exists(path, record)) {
                throw refused;
            }
        }
    }

    private boolean exists(String path, TxtRecord record) {
        try {
            return !find(path, record).isEmpty();
        } catch (DnsException unknown) {
            return false;
        }
    }

    /** The name without its zone; {@code @} for the apex. */
    static String hostOf(TxtRecord record) {
        String name = record.name();
        return name.equals(record.zone())
                ? "@"
                : name.substring(0, name.length() - record.zone().length() - 1);
    }

    static boolean hasValue(String content, TxtRecord record) {
        return content.equals(record.value()) || content.equals('"' + record.value() + '"');
    }
}
