package dev.greenlock.internal.lifecycle.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.store.Stores;
import dev.greenlock.testing.WatchedStore;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChangeFeedTest {

    @TempDir
    Path folder;

    /** An instance that acted on its own entry would start a second order beside the one that it announced. */
    @Test
    void anInstanceHearsOnlyTheOthersEvenAboutTheSameSite() {
        try (Stores stores = Stores.of(new WatchedStore(folder), Clock.systemUTC());
                EventReporter reporter = new EventReporter(event -> {}, Clock.systemUTC())) {
            ChangeFeed ours = new ChangeFeed(stores.main(), "ca/", reporter);
            ChangeFeed theirs = new ChangeFeed(stores.main(), "ca/", reporter);
            assertThat(poll(ours)).containsExactly("everything");
            assertThat(poll(theirs)).containsExactly("everything");

            ours.announce(ChangeFeed.Kind.CERTIFICATE, "a.test");
            theirs.announce(ChangeFeed.Kind.REMOVED, "a.test");
            ours.announce(ChangeFeed.Kind.SITE, "b.test");

            assertThat(poll(ours)).containsExactly("REMOVED a.test");
            assertThat(poll(theirs)).containsExactly("CERTIFICATE a.test", "SITE b.test");
            assertThat(poll(ours)).isEmpty();
        }
    }

    private static List<String> poll(ChangeFeed feed) {
        List<String> heard = new ArrayList<>();
        feed.poll(
                (kind, subject) -> heard.add(kind + " " + subject),
                () -> heard.add("lost"),
                () -> heard.add("everything"));
        return heard;
    }
}
