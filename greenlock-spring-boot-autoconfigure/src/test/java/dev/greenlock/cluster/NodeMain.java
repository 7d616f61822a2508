package dev.greenlock.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.Approval;
import dev.greenlock.ApprovalRequest;
import dev.greenlock.ChallengeType;
import dev.greenlock.DomainApprover;
import dev.greenlock.Greenlock;
import dev.greenlock.RenewalQuery;
import dev.greenlock.Site;
import dev.greenlock.testing.TestApp;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.boot.Banner;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.support.GenericApplicationContext;

/**
 * The application in a {@link Node}'s JVM. It takes lines of "id verb name" on its standard input, answers each with
 * "reply id text", and ends when the input does.
 */
public final class NodeMain {

    private static final AtomicLong denied = new AtomicLong();

    private NodeMain() {}

    public static void main(String[] arguments) throws IOException {
        SpringApplication application = new SpringApplication(TestApp.Application.class);
        application.setBannerMode(Banner.Mode.OFF);
        application.addInitializers((ApplicationContextInitializer<GenericApplicationContext>)
                context -> context.registerBean(DomainApprover.class, () -> NodeMain::approve));
        Greenlock greenlock = application.run(arguments).getBean(Greenlock.class);
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            String[] words = line.split(" ");
            run(greenlock, words[1], words[2])
                    .exceptionally(error -> "failed: " + error)
                    .thenAccept(text -> System.out.println("reply " + words[0] + " " + text + " ."));
        }
        Runtime.getRuntime().halt(0);
    }

    /** One challenge type for each name, so that the other cannot cover for it. */
    private static Approval approve(ApprovalRequest request) {
        String name = request.serverName();
        if (!name.endsWith(".test")) {
            denied.incrementAndGet();
            return Approval.deny();
        }
        ChallengeType type = name.startsWith("alpn") ? ChallengeType.TLS_ALPN_01 : ChallengeType.HTTP_01;
        return Approval.allow(Site.builder(name).challenges(type).build());
    }

    private static CompletableFuture<String> run(Greenlock greenlock, String verb, String name) {
        return switch (verb) {
            case "get" ->
                greenlock.get(name).thenApply(pair -> pair.orElseThrow().info().serialNumber());
            case "renew" ->
                greenlock
                        .renew(RenewalQuery.of(name).forced())
                        .thenApply(results -> results.get(0))
                        .thenApply(result -> result.error()
                                .orElseGet(
                                        () -> result.certificate().orElseThrow().serialNumber()));
            case "errors" ->
                CompletableFuture.supplyAsync(() -> greenlock.status().stream()
                        .flatMap(site -> site.lastError().stream())
                        .toList()
                        .toString());
            case "denied" -> completedFuture(denied.toString());
            case "heap" -> {
                System.gc();
                yield completedFuture(String.valueOf(
                        ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed()));
            }
            default -> throw new IllegalArgumentException(verb);
        };
    }
}
