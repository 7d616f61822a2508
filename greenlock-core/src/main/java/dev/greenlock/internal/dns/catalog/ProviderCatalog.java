package dev.greenlock.internal.dns.catalog;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** The built-in providers, read from the list that {@link CatalogWriter} made: no scan, and no provider's class loaded. */
public final class ProviderCatalog {

    public static final String RESOURCE = "META-INF/greenlock/dns-providers.txt";

    public static final SortedMap<String, ProviderInfo> BY_NAME = read();

    public record ProviderInfo(
            String name, String className, String dependency, String requiredClass, List<SettingInfo> settings) {

        public boolean hasItsDependency(@Nullable ClassLoader loader) {
            return requiredClass.isEmpty() || ClassUtils.isPresent(requiredClass, loader);
        }
    }

    public record SettingInfo(String name, String property, Class<?> type, boolean secret) {}

    private ProviderCatalog() {}

    private static SortedMap<String, ProviderInfo> read() {
        SortedMap<String, ProviderInfo> providers = new TreeMap<>();
        try (InputStream in = ProviderCatalog.class.getClassLoader().getResourceAsStream(RESOURCE)) {
            if (in == null) {
                throw new IOException(
                        RESOURCE + " is missing. Build greenlock-core with Maven, and keep its resources.");
            }
            for (String line : new String(in.readAllBytes(), StandardCharsets.UTF_8).split("\n")) {
                String[] fields = line.split(",", -1);
                List<SettingInfo> settings = new ArrayList<>();
                for (int i = 4; i < fields.length; i += 3) {
                    String property = "greenlock.dns." + fields[0] + "." + fields[i];
                    Class<?> type = ClassUtils.resolveClassName(fields[i + 1], null);
                    settings.add(new SettingInfo(fields[i], property, type, Boolean.parseBoolean(fields[i + 2])));
                }
                providers.put(fields[0], new ProviderInfo(fields[0], fields[1], fields[2], fields[3], settings));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return Collections.unmodifiableSortedMap(providers);
    }
}
