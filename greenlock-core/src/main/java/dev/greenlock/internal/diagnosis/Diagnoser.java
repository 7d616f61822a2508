package dev.greenlock.internal.diagnosis;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.greenlock.ChallengeType;
import dev.greenlock.Diagnosis;
import dev.greenlock.Diagnosis.Finding;
import dev.greenlock.Diagnosis.Severity;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.support.Threads;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.IntSupplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Runs the checks that apply to a name, side by side and within a time limit. A check that cannot tell only warns. */
public final class Diagnoser implements AutoCloseable {

    private static final Log log = LogFactory.getLog(Diagnoser.class);
    private static final Duration PREFLIGHT_TIME = Duration.ofSeconds(8);
    private static final Duration FULL_TIME = Duration.ofSeconds(25);
    private static final Duration QUIET_TIME = Duration.ofHours(1);
    private static final int REMEMBERED = 1000;

    private final DnsResolver resolver;
    private final Probes probes;
    private final IntSupplier httpPort;
    private final ThreadPoolExecutor workers = Threads.pool("diagnosis", 32, 1000);
    private final ThreadPoolExecutor background = Threads.pool("warnings", 2, 100);
    private final Cache<String, Boolean> emailDomains;
    private final Cache<String, Boolean> recentNames;

    /** Tenants' names all lead to the same few addresses, and a trial costs two writes to the store. */
    private final Cache<String, Boolean> reachedAddresses;

    /** @param httpPort the port at which the CA fetches http-01 answers; below 1 if there is none to try */
    public Diagnoser(DnsResolver resolver, Probes probes, IntSupplier httpPort, Clock clock) {
        this.resolver = resolver;
        this.probes = probes;
        this.httpPort = httpPort;
        this.emailDomains = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumSize(REMEMBERED)
                .build();
        this.recentNames = recent(clock);
        this.reachedAddresses = recent(clock);
    }

    private static Cache<String, Boolean> recent(Clock clock) {
        return Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumSize(REMEMBERED)
                .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
                .expireAfterWrite(QUIET_TIME)
                .build();
    }

    /** Puts up an http-01 answer until the result is closed. */
    @FunctionalInterface
    public interface Probes {
        AutoCloseable probe(String name, String token, String answer);
    }

    /**
     * @param name a clean name, which may be a wildcard or an IP address
     * @param accountUrl of the account that would order at this CA; null if it is not registered yet
     */
    public record Request(
            String name,
            List<ChallengeType> challenges,
            List<String> caaIdentities,
            @Nullable String email,
            Records store,
            @Nullable String accountUrl) {

        /** For a name that is validated by dns-01, whatever its site says. */
        public Request byDns() {
            return new Request(name, List.of(ChallengeType.DNS_01), caaIdentities, email, store, accountUrl);
        }
    }

    private record Report(String name, List<Finding> findings) implements Diagnosis {}

    private record Check(String name, Callable<CheckResult> work) {}

    /** The diagnosis of something that is not a name. */
    public static Diagnosis invalid(String name, String message) {
        return new Report(name, List.of(CheckResult.blocking("name", message)));
    }

    public DnsResolver resolver() {
        return resolver;
    }

    /** Runs every check. Never throws. */
    public Diagnosis diagnose(Request request) {
        List<Check> checks = blockingChecks(request);
        checks.addAll(otherChecks(request, true, true));
        return new Report(request.name(), run(checks, FULL_TIME));
    }

    /** Runs only the checks that can block an order. Never throws. */
    public List<Finding> preflight(Request request) {
        return run(blockingChecks(request), PREFLIGHT_TIME);
    }

    /**
     * Logs what the other checks find: for a name at most once an hour, and for an e-mail domain once. An address at
     * which we were reached is not tried again for an hour.
     */
    public void warnInBackground(Request request) {
        try {
            background.execute(() -> warn(request));
        } catch (RejectedExecutionException busy) {
            // Advice only: under a flood of names, the first hundred say all there is to say.
        }
    }

    @Override
    public void close() {
        background.shutdownNow();
        workers.shutdownNow().forEach(waiting -> ((Future<?>) waiting).cancel(false));
    }

    private void warn(Request request) {
        if (!isNew(recentNames, request.name())) {
            return;
        }
        String email = request.email();
        boolean withEmail =
                email != null && isNew(emailDomains, Objects.requireNonNullElse(EmailCheck.domainOf(email), email));
        // The order that asks for these warnings has just tested the store itself.
        for (Finding finding : run(otherChecks(request, false, withEmail), FULL_TIME)) {
            if (finding.severity() != Severity.OK && !background.isShutdown()) {
                log.warn(request.name() + ": " + finding.message());
            }
        }
    }

    private static boolean isNew(Cache<String, Boolean> seen, String key) {
        return seen.asMap().putIfAbsent(key, true) == null;
    }

    private List<Check> blockingChecks(Request request) {
        String name = request.name();
        List<Check> checks = new ArrayList<>();
        if (Names.isIpAddress(name)) {
            return checks;
        }
        if (!Names.isWildcard(name)) {
            boolean hasDns01 = request.challenges().contains(ChallengeType.DNS_01);
            checks.add(new Check(AddressCheck.NAME, () -> AddressCheck.run(name, hasDns01, resolver)));
        }
        if (!DnsResolver.isLocalhost(name)) {
            CaaCheck caa = new CaaCheck(name, request.caaIdentities(), request.challenges(), request.accountUrl());
            checks.add(new Check(CaaCheck.NAME, () -> caa.run(resolver)));
        }
        return checks;
    }

    private List<Check> otherChecks(Request request, boolean thorough, boolean withEmail) {
        List<Check> checks = new ArrayList<>();
        if (request.challenges().contains(ChallengeType.HTTP_01) && !Names.isWildcard(request.name())) {
            checks.add(new Check(ChallengeCheck.NAME, () -> challenge(request.name(), thorough)));
        }
        if (thorough) {
            checks.add(new Check("store", () -> {
                request.store().checkWritable();
                return CheckResult.ok("store", "The store can be written.");
            }));
        }
        String email = request.email();
        if (withEmail && email != null && !email.isBlank()) {
            checks.add(new Check(EmailCheck.NAME, () -> EmailCheck.run(email, resolver)));
        }
        return checks;
    }

    private CheckResult challenge(String name, boolean thorough) throws Exception {
        int port = httpPort.getAsInt();
        return port < 1
                ? CheckResult.ok(ChallengeCheck.NAME, "The challenge path was not tried: there is no plain HTTP port.")
                : new ChallengeCheck(name, port)
                        .run(
                                resolver,
                                probes,
                                address -> !thorough && reachedAddresses.getIfPresent(address.getHostAddress()) != null,
                                address -> reachedAddresses.put(address.getHostAddress(), true));
    }

    private List<Finding> run(List<Check> checks, Duration limit) {
        Deadline deadline = Deadline.in(limit);
        List<Future<CheckResult>> running = checks.stream().map(this::start).toList();
        List<Finding> findings = new ArrayList<>();
        for (int i = 0; i < checks.size(); i++) {
            findings.add(outcome(checks.get(i).name(), running.get(i), deadline, limit));
        }
        return List.copyOf(findings);
    }

    private Future<CheckResult> start(Check check) {
        FutureTask<CheckResult> task = new FutureTask<>(check.work());
        try {
            workers.execute(task);
        } catch (RejectedExecutionException busy) {
            task.cancel(false);
        }
        return task;
    }

    private static CheckResult outcome(String check, Future<CheckResult> task, Deadline deadline, Duration limit) {
        String subject = "The " + check + " check ";
        try {
            return task.get(deadline.millis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            return CheckResult.warning(
                    check,
                    cause instanceof GreenlockException known
                            ? known.getMessage()
                            : subject + "failed: " + Printable.cause(cause) + ". Run the diagnosis again.");
        } catch (TimeoutException e) {
            return CheckResult.warning(
                    check,
                    subject + "did not finish within " + Deadline.text(limit) + ". Check that "
                            + (check.equals("store")
                                    ? "the store answers."
                                    : "this host's resolver, or greenlock.dns.resolvers, answers."));
        } catch (InterruptedException | CancellationException e) {
            if (e instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            return CheckResult.warning(
                    check, subject + "was not run: the application is busy or stopping. Run the diagnosis again.");
        } finally {
            task.cancel(true);
        }
    }
}
