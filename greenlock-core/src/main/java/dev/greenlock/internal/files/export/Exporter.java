package dev.greenlock.internal.files.export;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.Threads;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Keeps the export folder current, on a thread of its own so that a slow disk holds up no handshake. */
public final class Exporter implements AutoCloseable {

    public static final String PROPERTY = "greenlock.export.directory";

    private static final Log log = LogFactory.getLog(Exporter.class);
    private static final int RETRY_SECONDS = 5;

    private final ExportFolder folder;
    private final BiConsumer<String, String> report;
    private final ScheduledThreadPoolExecutor thread = Threads.timer("export");
    private final Map<String, CertifiedKey> waiting = new ConcurrentHashMap<>();
    /** What was last reported for each subject that is being retried. The thread's alone. */
    private final Map<String, String> problems = new HashMap<>();

    /** Throws SettingException if the folder cannot be written to. The report takes a subject and a message. */
    @SuppressWarnings("FutureReturnValueIgnored") // The task catches its own failures, and ends with the thread.
    public Exporter(String directory, BiConsumer<String, String> report) {
        Path path = FileLocation.path(PROPERTY, directory);
        this.folder = new ExportFolder(path);
        this.report = report;
        try {
            folder.check();
        } catch (IOException e) {
            throw FileLocation.of(PROPERTY, path)
                    .problem(
                            FileLocation.describe(e),
                            "Name a folder in which this user may make files and symbolic links.");
        }
        thread.scheduleWithFixedDelay(
                () -> waiting.keySet().forEach(this::write), RETRY_SECONDS, RETRY_SECONDS, TimeUnit.SECONDS);
    }

    public void export(String subject, CertifiedKey pair) {
        waiting.put(subject, pair);
        try {
            thread.execute(() -> write(subject));
        } catch (RejectedExecutionException e) {
            log.debug(subject + ": the application is stopping, so the next start exports the certificate.");
        }
    }

    private void write(String subject) {
        CertifiedKey pair = waiting.get(subject);
        if (pair == null) {
            return;
        }
        String where = Printable.quote(folder.folderOf(subject).toString());
        try {
            if (folder.write(subject, pair)) {
                log.info(subject + ": exported to " + where + ".");
            }
            waiting.remove(subject, pair);
            problems.remove(subject);
        } catch (IOException | RuntimeException e) {
            String cause = e instanceof IOException io ? FileLocation.describe(io) : Printable.cause(e);
            if (!cause.equals(problems.put(subject, cause))) {
                report.accept(
                        subject,
                        "export to " + where + " failed: " + cause + ". Clear the way, or change " + PROPERTY
                                + ". It is tried again every " + RETRY_SECONDS + " seconds.");
            }
        }
    }

    /** Finishes the writes that were asked for. */
    @Override
    public void close() {
        thread.shutdown();
        try {
            if (!thread.awaitTermination(10, TimeUnit.SECONDS)) {
                thread.shutdownNow();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
