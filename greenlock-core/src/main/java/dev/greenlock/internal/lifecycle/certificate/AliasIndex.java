package dev.greenlock.internal.lifecycle.certificate;

import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Leads from an on-demand site's other names to its subject. An entry is a hint, to be checked against the record. */
public final class AliasIndex {

    private final Records records;
    private final String folder;
    private final String marker;

    public AliasIndex(Records records, String folder) {
        this.records = records;
        this.folder = folder + "aliases/";
        this.marker = folder + "aliases-indexed";
    }

    /** @param all every stored certificate; read once in a store's life, for those that are older than the index */
    @Nullable
    String subjectOf(String name, Supplier<Stream<StoredCertificate>> all) {
        Stored<String> subject = records.read(key(name), AliasIndex::parse);
        if (subject == null && records.read(marker, fields -> true) == null) {
            all.get().forEach(this::add);
            records.put(marker, Fields.builder().put("complete", true).build());
            subject = records.read(key(name), AliasIndex::parse);
        }
        return subject == null ? null : subject.value();
    }

    void add(StoredCertificate certificate) {
        aliases(certificate).forEach(name -> records.put(key(name), entry(certificate.subject())));
    }

    /** Leaves a name that another site has taken meanwhile. */
    void removeUnused(StoredCertificate before, @Nullable StoredCertificate after) {
        for (String name : aliases(before)) {
            if (after == null || !aliases(after).contains(name)) {
                records.update(
                        key(name),
                        AliasIndex::parse,
                        subject -> subject == null || subject.equals(before.subject()) ? null : entry(subject));
            }
        }
    }

    private static List<String> aliases(StoredCertificate certificate) {
        return certificate.approvedName() == null
                ? List.of()
                : certificate.names().stream()
                        .filter(name -> !name.equals(certificate.subject()))
                        .toList();
    }

    private static String parse(Fields fields) {
        return fields.get("subject");
    }

    private static Fields entry(String subject) {
        return Fields.builder().put("subject", subject).build();
    }

    private String key(String name) {
        return folder + StoreKeys.segment(name);
    }
}
