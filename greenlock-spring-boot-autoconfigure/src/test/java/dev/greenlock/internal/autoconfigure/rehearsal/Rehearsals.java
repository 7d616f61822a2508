package dev.greenlock.internal.autoconfigure.rehearsal;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.TestApp;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;

/** Runs a rehearsal in the test's own JVM, against a CA on loopback. */
public final class Rehearsals {

    static final String START = "----- Greenlock rehearsal -----";

    private Rehearsals() {}

    /** The diagnosis would call port 80, which is not ours. */
    static class OnOwnPort {

        @Bean
        @Primary
        Diagnoser diagnoser(DnsResolver resolver, ChallengeService challenges, ServerPorts ports) {
            return new Diagnoser(resolver, challenges::probe, ports::http, Clock.systemUTC());
        }

        public static void main(String[] arguments) {
            // As many applications have: a thread that would keep the JVM alive.
            new Thread(new CompletableFuture<>()::join).start();
            SpringApplication.run(new Class<?>[] {TestApp.Application.class, OnOwnPort.class}, arguments);
        }
    }

    public record Outcome(int status, String report) {

        /** Each step's result and name. */
        public List<String> steps() {
            return report.lines()
                    .filter(line -> line.matches("(OK|WARNING|SKIPPED|FAILED) .*") && !line.matches("OK +diagnose.*"))
                    .map(line -> line.substring(0, 22).replaceAll(" +", " ").strip())
                    .toList();
        }
    }

    public static void prepare(TestApp.Builder builder, LocalCa ca, String name) {
        builder.configuration(OnOwnPort.class)
                .properties(
                        "greenlock.rehearsal.domains=" + name,
                        "greenlock.rehearsal.server=" + ca.directory(),
                        "greenlock.rehearsal.trust-certificate=" + ca.rootFile(),
                        "greenlock.rehearsal.agree-to-terms=true");
    }

    public static Outcome run(TestApp.Builder builder, CapturedOutput output) {
        AtomicInteger status = new AtomicInteger(-1);
        builder.bean("exit", RehearsalExit.class, code -> {
            status.set(code);
            throw new SpringApplication.AbandonedRunException();
        });
        assertThatThrownBy(builder::start).isInstanceOf(SpringApplication.AbandonedRunException.class);
        return new Outcome(
                status.get(), output.getOut().substring(output.getOut().lastIndexOf(START)));
    }
}
