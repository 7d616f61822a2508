package dev.greenlock.internal.autoconfigure.sources;

import dev.greenlock.internal.autoconfigure.sources.KnownSettings.Known;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Words the warnings on settings that nothing reads. A value is shown only for an option of Node's Greenlock. */
final class UnknownSettings {

    /** Whatever follows may be the value, after a mistyped separator. */
    private static final Pattern NAME = Pattern.compile("(?i)greenlock[-\\w.\\[\\]]{0,100}");

    /** More than this after a real setting's name is more likely its value than a misspelling. */
    private static final int LONGEST_SUFFIX = 8;

    private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{([^:${}]+)");

    /** What Kubernetes sets for a Service whose name begins with ours. */
    private static final Pattern SERVICE_LINK =
            Pattern.compile(".*_(SERVICE_(HOST|PORT(_\\w+)?)|PORT_\\d+_(TCP|UDP)(_[A-Z]+)?)=.*|.*_PORT=(tcp|udp)://.*");

    private UnknownSettings() {}

    /** One for each misspelling, however many entries of a list have it. */
    static List<String> warnings(List<GivenSetting> all, KnownSettings settings) {
        Set<String> placeholders = all.stream()
                .flatMap(given -> PLACEHOLDER.matcher(given.value().toString()).results())
                .map(found -> SettingName.of(found.group(1)).letters())
                .collect(Collectors.toSet());
        Map<String, List<GivenSetting>> byName = new LinkedHashMap<>();
        for (GivenSetting given : all) {
            String letters = SettingName.of(given.key()).letters();
            if (given.known() == null
                    && !placeholders.contains(letters)
                    && !(given.isVariable()
                            && SERVICE_LINK
                                    .matcher(given.key() + "=" + given.value())
                                    .matches())) {
                byName.computeIfAbsent(letters, first -> new ArrayList<>()).add(given);
            }
        }
        List<String> warnings = new ArrayList<>();
        for (List<GivenSetting> alike : byName.values()) {
            String warning = warning(alike.get(0), alike.size() - 1, settings);
            if (warning != null) {
                warnings.add(warning);
            }
        }
        return warnings;
    }

    private static @Nullable String warning(GivenSetting given, int more, KnownSettings settings) {
        Matcher written = NAME.matcher(given.key());
        String key = written.find() ? written.group() : "greenlock";
        boolean cut = !given.key().endsWith(key);
        SettingName name = SettingName.of(key);
        String value = given.value().toString();
        if (!cut && value.isBlank() && settings.isGroup(name)) {
            // YAML's heading with nothing under it.
            return null;
        }
        String remedy = NodeOptions.remedy(name, given, value);
        if (remedy == null) {
            Known start = settings.startOf(name);
            if (start != null
                    && !settings.isGroup(SettingName.of(start.pattern()))
                    && name.letters().length()
                            > SettingName.of(start.pattern()).letters().length() + LONGEST_SUFFIX) {
                key = given.spell(name.fill(start.pattern()));
                name = SettingName.of(key);
                cut = true;
            }
            remedy = "The nearest one is "
                    + given.spell(name.fill(settings.nearest(name).pattern())) + ".";
        }
        return key + (cut ? "..." : "") + " (" + given.place() + (more == 0 ? "" : ", and " + more + " more like it")
                + ") is not a setting, and is ignored. " + remedy;
    }
}
