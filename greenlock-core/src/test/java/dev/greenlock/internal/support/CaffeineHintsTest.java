package dev.greenlock.internal.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.aot.hint.predicate.RuntimeHintsPredicates.reflection;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.test.util.ReflectionTestUtils;

class CaffeineHintsTest {

    @Test
    void theClassesThatCaffeinePicksForOurCachesAreHinted() {
        RuntimeHints hints = new RuntimeHints();
        CaffeineHints.register(hints.reflection());

        for (Caffeine<Object, Object> builder : List.of(
                Caffeine.newBuilder().maximumSize(1),
                Caffeine.newBuilder().maximumSize(1).expireAfterWrite(Duration.ofHours(1)),
                Caffeine.newBuilder().maximumWeight(1).weigher((key, value) -> 1))) {
            Object cache = builder.build().asMap();
            Object nodes = ReflectionTestUtils.getField(cache, "nodeFactory");
            assertThat(reflection().onType(cache.getClass())).accepts(hints);
            assertThat(reflection().onType(nodes.getClass())).accepts(hints);
        }
    }
}
