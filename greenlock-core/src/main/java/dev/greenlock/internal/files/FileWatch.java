package dev.greenlock.internal.files;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.Digests;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Follows files that belong together. Their content is applied once two polls in a row have read the same, so a
 * writer is not caught in the act. It counts polls rather than time. One thread at a time may use it.
 */
public final class FileWatch {

    /** A problem is a writer at work until it has lasted this long. */
    static final int POLLS_UNTIL_REPORT = 12;

    /** Time stamps can be two seconds coarse, so a second write may hide behind the stamp of the first. */
    private static final int REREADS_AFTER_CHANGE = 10;

    /** Content that was refused is offered again, as the cause may lie elsewhere. */
    private static final int POLLS_UNTIL_RETRY = 40;

    private final List<FileLocation> files;
    private final int maxBytes;
    private final Consumer<List<byte[]>> apply;
    private final Consumer<String> report;

    private final Set<String> reported = new HashSet<>();
    private List<@Nullable Object> stamps = List.of();
    private int rereadsLeft;
    private List<String> seen = List.of();
    private List<String> applied;
    private List<String> refused = List.of();
    private @Nullable String problem;
    private int problemAge;

    /**
     * @param inService what the files held when they were last applied
     * @param apply takes the files' contents, or throws and changes nothing
     * @param report hears once of each problem that lasts
     */
    public FileWatch(
            List<FileLocation> files,
            int maxBytes,
            List<byte[]> inService,
            Consumer<List<byte[]>> apply,
            Consumer<String> report) {
        this.files = files;
        this.maxBytes = maxBytes;
        this.applied = digests(inService);
        this.apply = apply;
        this.report = report;
    }

    void poll() {
        List<@Nullable Object> now = new ArrayList<>();
        files.forEach(file -> now.add(file.changeStamp()));
        if (!now.equals(stamps) || now.contains(null)) {
            stamps = now;
            rereadsLeft = REREADS_AFTER_CHANGE;
        }
        if (problem != null && problemAge % POLLS_UNTIL_RETRY == POLLS_UNTIL_RETRY - 1) {
            refused = List.of();
            rereadsLeft = REREADS_AFTER_CHANGE;
        }
        if (rereadsLeft > 0) {
            rereadsLeft--;
            try {
                readAndApply();
            } catch (RuntimeException e) {
                String message = e instanceof GreenlockException expected
                        ? expected.getMessage()
                        : files.get(0).problem(Printable.cause(e), "Check it.").getMessage();
                problemAge = message.equals(problem) ? problemAge : 0;
                problem = message;
            }
        }
        if (problem != null && ++problemAge >= POLLS_UNTIL_REPORT && reported.add(problem)) {
            report.accept(problem);
        }
    }

    private void readAndApply() {
        List<String> before = seen;
        List<String> refusedBefore = refused;
        seen = List.of();
        refused = List.of();
        List<byte[]> contents = files.stream().map(file -> file.read(maxBytes)).toList();
        seen = digests(contents);
        if (seen.equals(refusedBefore)) {
            refused = seen;
            return;
        }
        if (!seen.equals(applied)) {
            if (!seen.equals(before)) {
                rereadsLeft = REREADS_AFTER_CHANGE;
                return;
            }
            refused = seen;
            apply.accept(contents);
            refused = List.of();
            applied = seen;
        }
        problem = null;
        reported.clear();
    }

    private static List<String> digests(List<byte[]> contents) {
        return contents.stream()
                .map(Digests::sha256)
                .map(HexFormat.of()::formatHex)
                .toList();
    }
}
