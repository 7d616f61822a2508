package dev.greenlock;

import static dev.greenlock.SourceMessages.GAP;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Ties docs/troubleshooting.md to the messages in the source, in both directions. */
class TroubleshootingTest {

    private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    /** A text with fewer letters of its own only passes another on, and a quotation with fewer fits too many. */
    private static final int LEAST_LETTERS = 10;

    private static SourceMessages source;
    private static List<String> quotations;

    @BeforeAll
    static void read() throws IOException {
        List<Path> files = new ArrayList<>();
        try (var modules = Files.newDirectoryStream(ROOT, "greenlock-*")) {
            for (Path module : modules) {
                Path java = module.resolve("src/main/java");
                try (Stream<Path> all = Files.isDirectory(java) ? Files.walk(java) : Stream.empty()) {
                    all.filter(file -> file.toString().endsWith(".java")).forEach(files::add);
                }
            }
        }
        source = new SourceMessages(files.stream().sorted().toList());
        quotations = quotations(Files.readString(ROOT.resolve("docs/troubleshooting.md")));
    }

    @Test
    void everyQuotedMessageIsInTheSource() {
        assertThat(quotations).isNotEmpty();
        requireNone(
                invented(quotations, source),
                "docs/troubleshooting.md quotes these, and no string in the source has them. Copy the wording from"
                        + " one string, with " + GAP + " for each part that varies, or delete the row:");
    }

    @Test
    void everyWarningAndErrorIsOnThePage() {
        assertThat(source.reported()).isNotEmpty();
        requireNone(
                undocumented(quotations, source),
                "Add these rows to a table in docs/troubleshooting.md. Cut each message to a phrase of at least "
                        + LEAST_LETTERS + " letters, from its start, that tells it from the others:");
    }

    @Test
    void bothChecksFindWhatIsOutOfStep(@TempDir Path folder) throws IOException {
        SourceMessages sample = new SourceMessages(List.of(Files.writeString(folder.resolve("Sample.java"), """
                class Sample extends GreenlockException {
                    static final String PROPERTY = "greenlock.colour";
                    void run(String name, boolean old) {
                        log.warn(PROPERTY + " is " + name + ", which is " + (old ? "withdrawn." : "unknown."));
                        log.error(name + ": the paint has run out. Try again later.");
                        log.warn(name + ": " + cause());
                        log.info("The paint is drying.");
                        throw new Sample("The brush is " + "missing.", "Buy one.");
                    }
                }
                """)));
        List<String> quoted = quotations("""
                | Message | Remedy |
                |---|---|
                | `greenlock.colour is …, which is unknown`, `the paint is too thin`, `Try again later` | Set `no.message`. |
                | `which is … greenlock.colour`, `is` | |

                | Alert | Remedy |
                |---|---|
                | `not_a_message` | |
                """);

        assertThat(invented(quoted, sample)).containsExactly("the paint is too thin", "which is … greenlock.colour");
        assertThat(undocumented(quoted, sample))
                .containsExactly(
                        "| `…: the paint has run out. Try again later.` | (the cause and the remedy) |  from Sample.java:5",
                        "| `The brush is missing. Buy one.` | (the cause and the remedy) |  from Sample.java:8");
    }

    /** The code spans in the first column of each table that is headed "Message". */
    private static List<String> quotations(String page) {
        return Pattern.compile("(?m)^\\| Message .*\\R((?:\\|.*\\R)+)")
                .matcher(page)
                .results()
                .flatMap(table -> table.group(1).lines())
                .flatMap(row -> Pattern.compile("`([^`]+)`")
                        .matcher(row.split("\\|", 3)[1])
                        .results())
                .map(span -> span.group(1))
                .toList();
    }

    private static List<String> invented(List<String> quoted, SourceMessages messages) {
        return quoted.stream()
                .filter(quotation -> messages.texts().stream().noneMatch(text -> quotes(quotation, text)))
                .toList();
    }

    private static List<String> undocumented(List<String> quoted, SourceMessages messages) {
        List<String> telling =
                quoted.stream().filter(TroubleshootingTest::saysEnough).toList();
        List<String> rows = new ArrayList<>();
        for (SourceMessages.Message message : messages.reported()) {
            List<String> wordings = message.wordings().stream()
                    .filter(TroubleshootingTest::saysEnough)
                    .toList();
            if (!wordings.isEmpty()
                    && wordings.stream().noneMatch(text -> telling.stream().anyMatch(each -> identifies(each, text)))) {
                rows.add("| `" + wordings.get(0) + "` | (the cause and the remedy) |  from " + message.place());
            }
        }
        return rows;
    }

    private static boolean saysEnough(String text) {
        return text.chars().filter(Character::isLetter).count() >= LEAST_LETTERS;
    }

    /** It must begin in the first sentence that says enough, since unrelated messages end alike. */
    private static boolean identifies(String quotation, String text) {
        int end = text.indexOf(". ");
        while (end >= 0 && !saysEnough(text.substring(0, end))) {
            end = text.indexOf(". ", end + 1);
        }
        String start = quotation.replaceFirst("^" + GAP, "").split(GAP, -1)[0].strip();
        return quotes(quotation, text) && (end < 0 || text.indexOf(start) < end);
    }

    /** Whether the text has the quotation's pieces, in their order. */
    private static boolean quotes(String quotation, String text) {
        int from = 0;
        for (String piece : quotation.split(GAP, -1)) {
            int at = text.indexOf(piece.strip(), from);
            if (at < 0) {
                return false;
            }
            from = at + piece.strip().length();
        }
        return true;
    }

    private static void requireNone(List<String> found, String whatToDo) {
        assertThat(found)
                .withFailMessage("%s%n%s", whatToDo, String.join(System.lineSeparator(), found))
                .isEmpty();
    }
}
