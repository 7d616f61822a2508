package dev.greenlock.internal.store.record;

import dev.greenlock.internal.name.Printable;
import java.time.Instant;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The named text values of one record. Immutable. */
public final class Fields {

    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,199}");

    private final Map<String, String> values;
    private final Set<String> secrets;

    private Fields(Builder builder) {
        this.values = Collections.unmodifiableMap(new LinkedHashMap<>(builder.values));
        this.secrets = Set.copyOf(builder.secrets);
    }

    public static Builder builder() {
        return new Builder();
    }

    /** A builder that starts with these fields, those that the caller does not know included. */
    public Builder toBuilder() {
        Builder builder = new Builder();
        builder.values.putAll(values);
        builder.secrets.addAll(secrets);
        return builder;
    }

    public String get(String name) {
        String value = find(name);
        if (value == null) {
            throw new DamagedRecordException("it has no field '" + name + "'");
        }
        return value;
    }

    public @Nullable String find(String name) {
        return values.get(name);
    }

    public Instant instant(String name) {
        return Instant.parse(get(name));
    }

    public @Nullable Instant findInstant(String name) {
        return values.containsKey(name) ? instant(name) : null;
    }

    /** The value split on spaces; empty if the field is absent. */
    public List<String> words(String name) {
        String value = values.getOrDefault(name, "").strip();
        return value.isEmpty() ? List.of() : List.of(value.split("\\s+"));
    }

    /** The names, in the order in which they were put. */
    public Set<String> names() {
        return values.keySet();
    }

    boolean isSecret(String name) {
        return secrets.contains(name);
    }

    public boolean hasSecrets() {
        return !secrets.isEmpty();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Fields fields && values.equals(fields.values) && secrets.equals(fields.secrets);
    }

    @Override
    public int hashCode() {
        return values.hashCode();
    }

    @Override
    public String toString() {
        return "Fields" + names();
    }

    /** Names are letters, digits, dots, hyphens and underscores. */
    public static final class Builder {

        private final Map<String, String> values = new LinkedHashMap<>();
        private final Set<String> secrets = new HashSet<>();

        private Builder() {}

        /** Sets a field to the value's {@code toString}; null leaves it out. */
        public Builder put(String name, @Nullable Object value) {
            if (!NAME.matcher(name).matches()) {
                throw new IllegalArgumentException(Printable.quote(name) + " is not a legal field name.");
            }
            secrets.remove(name);
            if (value == null) {
                values.remove(name);
            } else {
                values.put(name, value.toString());
            }
            return this;
        }

        /** Sets a field that is encrypted where the store has a key. */
        public Builder secret(String name, String value) {
            put(name, value);
            secrets.add(name);
            return this;
        }

        public Fields build() {
            return new Fields(this);
        }
    }
}
