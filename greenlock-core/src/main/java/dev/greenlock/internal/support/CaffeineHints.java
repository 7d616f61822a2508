package dev.greenlock.internal.support;

import static org.springframework.aot.hint.MemberCategory.INVOKE_DECLARED_CONSTRUCTORS;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.List;
import org.springframework.aot.hint.ReflectionHints;
import org.springframework.aot.hint.TypeReference;

/** What Caffeine reaches by name. It is here because only this module sees the package that shading gives it. */
public final class CaffeineHints {

    /** It picks a cache class and a node class by a cache's features: ours have a size, a weight or an expiry. */
    private static final List<String> CLASSES = List.of("SSMS", "SSMSW", "SSMW", "PSMS", "PSWMS", "PSMW");

    private CaffeineHints() {}

    public static void register(ReflectionHints reflection) {
        for (String type : CLASSES) {
            reflection.registerType(
                    TypeReference.of(Caffeine.class.getPackageName() + "." + type),
                    hint -> hint.withMembers(INVOKE_DECLARED_CONSTRUCTORS).withField("FACTORY"));
        }
    }
}
