package dev.greenlock.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.GreenlockException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileWatchTest {

    private static final int A_LONG_TIME = 200;

    private final List<String> applied = new ArrayList<>();
    private final List<String> reports = new ArrayList<>();
    private final Set<String> refused = new HashSet<>(Set.of("bad", "worse"));
    private Path file;
    private FileWatch watch;

    @BeforeEach
    void watch(@TempDir Path folder) throws IOException {
        file = Files.writeString(folder.resolve("file"), "one");
        watch = new FileWatch(
                List.of(FileLocation.of("property", file)),
                1 << 20,
                List.of("one".getBytes(UTF_8)),
                contents -> {
                    String text = new String(contents.get(0), UTF_8);
                    if (refused.contains(text)) {
                        throw new GreenlockException(text);
                    }
                    applied.add(text);
                },
                reports::add);
    }

    @Test
    void changeBeforeTheFirstPollIsAppliedOnceAtTheSecond() throws IOException {
        write("two", 2);
        assertThat(applied).containsExactly("two");
        write("two", A_LONG_TIME);
        assertThat(applied).containsExactly("two");
    }

    @Test
    void contentThatKeepsChangingIsNotAppliedUntilItRests() throws IOException {
        write("t", 1);
        write("tw", 1);
        write("two", 2);
        assertThat(applied).containsExactly("two");
    }

    @Test
    void copyThatKeepsSizeAndTimeIsNoticed() throws IOException {
        poll(A_LONG_TIME);
        FileTime time = Files.getLastModifiedTime(file);
        Files.setLastModifiedTime(Files.writeString(file, "two"), time);
        poll(2);
        assertThat(applied).containsExactly("two");
    }

    @Test
    void problemThatPassesIsNotReported() throws IOException {
        write("bad", FileWatch.POLLS_UNTIL_REPORT - 2);
        write("two", A_LONG_TIME);
        assertThat(reports).isEmpty();
        assertThat(applied).containsExactly("two");
    }

    @Test
    void eachLastingProblemIsReportedOnceAndAgainOnlyAfterARecovery() throws IOException {
        write("bad", A_LONG_TIME);
        write("worse", A_LONG_TIME);
        write("bad", A_LONG_TIME);
        assertThat(reports).containsExactly("bad", "worse");
        write("one", 1);
        write("bad", A_LONG_TIME);
        assertThat(reports).containsExactly("bad", "worse", "bad");
        assertThat(applied).isEmpty();
    }

    @Test
    void missingFileIsReportedOnceAndReadWhenItReturns() throws IOException {
        Files.delete(file);
        poll(A_LONG_TIME);
        assertThat(reports).singleElement().asString().contains(file.toString(), "it does not exist");
        write("two", 2);
        assertThat(applied).containsExactly("two");
    }

    @Test
    void refusedContentIsOfferedAgainWithoutAChange() throws IOException {
        write("bad", A_LONG_TIME);
        refused.clear();
        poll(A_LONG_TIME);
        assertThat(applied).containsExactly("bad");
    }

    private void write(String text, int polls) throws IOException {
        Files.writeString(file, text);
        poll(polls);
    }

    private void poll(int times) {
        for (int i = 0; i < times; i++) {
            watch.poll();
        }
    }
}
