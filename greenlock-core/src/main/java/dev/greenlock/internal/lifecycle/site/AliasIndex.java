package dev.greenlock.internal.lifecycle.site;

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
    public @Nullable String subjectOf(String name, Supplier<Stream<StoredCertificate>> all) {
        String subject = noted(name);
        if (subject != null || records.read(marker, fields -> true) != null) {
            return subject;
        }
        all.get().forEach(this::add);
        markComplete();
        return noted(name);
    }

    /** Every stored certificate has been added. */
    public void markComplete() {
        records.put(marker, Fields.builder().put("complete", true).build());
    }

    public void add(StoredCertificate certificate) {
        add(certificate.subject(), aliases(certificate));
    }

    public void add(String subject, List<String> names) {
        names.stream().filter(name -> !name.equals(subject)).forEach(name -> records.put(key(name), entry(subject)));
    }

    public void removeUnused(StoredCertificate before, @Nullable StoredCertificate after) {
        List<String> kept = after == null ? List.of() : aliases(after);
        remove(
                before.subject(),
                aliases(before).stream().filter(name -> !kept.contains(name)).toList());
    }

    /** Leaves a name that another site has taken meanwhile. */
    public void remove(String subject, List<String> names) {
        for (String name : names) {
            records.update(
                    key(name),
                    AliasIndex::parse,
                    owner -> owner == null || owner.equals(subject) ? null : entry(owner));
        }
    }

    /** The subject that is noted for a name. Reads no certificate. */
    public @Nullable String noted(String name) {
        Stored<String> subject = records.read(key(name), AliasIndex::parse);
        return subject == null ? null : subject.value();
    }

    /** The segments of all names that have an entry. */
    public Stream<String> segments() {
        return records.listAll(folder).map(key -> key.substring(folder.length()));
    }

    private static List<String> aliases(StoredCertificate certificate) {
        return certificate.approvedName() == null
                ? List.of()
                : Stream.concat(certificate.names().stream(), certificate.omitted().stream())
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
