package dev.greenlock.guides;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** A page of the manual, or one section of it. */
record GuidePage(String text) {

    /** @param path from the repository's root */
    static GuidePage read(String path) {
        try {
            return new GuidePage(Files.readString(Path.of("..", path)).replace("\r\n", "\n"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static GuidePage guide(String name) {
        return read("docs/guides/" + name + ".md");
    }

    /** From the one heading that contains these words to the next heading. */
    GuidePage section(String words) {
        List<String> sections = Arrays.stream(text.split("(?m)^##+ "))
                .skip(1)
                .filter(section -> section.substring(0, section.indexOf('\n')).contains(words))
                .toList();
        assertThat(sections).as("sections headed '%s'", words).hasSize(1);
        return new GuidePage(sections.get(0));
    }

    List<String> blocks(String language) {
        List<String> blocks = Pattern.compile("(?s)```" + language + "\n(.*?)```")
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
        assertThat(blocks).as("%s blocks in %s", language, text).isNotEmpty();
        return blocks;
    }

    String block(String language) {
        return blocks(language).get(0);
    }

    /** The output that is shown. An indented line goes on from the one before, and an ellipsis stands for anything. */
    List<Pattern> output() {
        return String.join("", blocks("text"))
                .replaceAll("\n +", " ")
                .lines()
                .map(line -> line.replaceFirst("^(INFO|WARN) ", "$1 … : "))
                .map(line -> Arrays.stream(line.split("…", -1))
                        .map(Pattern::quote)
                        .collect(Collectors.joining(".*", "(?m)", " *$")))
                .map(Pattern::compile)
                .toList();
    }
}
