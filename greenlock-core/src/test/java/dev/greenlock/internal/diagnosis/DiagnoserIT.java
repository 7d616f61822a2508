package dev.greenlock.internal.diagnosis;

import static dev.greenlock.ChallengeType.DNS_01;
import static dev.greenlock.ChallengeType.HTTP_01;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.greenlock.ChallengeType;
import dev.greenlock.Diagnosis;
import dev.greenlock.Diagnosis.Finding;
import dev.greenlock.Diagnosis.Severity;
import dev.greenlock.internal.diagnosis.Diagnoser.Request;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.lookup.FakeDns;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.Knot;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.util.FileSystemUtils;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

@ExtendWith(OutputCaptureExtension.class)
class DiagnoserIT {

    private static final String ZONE = """
            @ MX 10 ns
            www A 127.0.0.1
            stranger A 127.0.0.1
            moved A 127.0.0.1
            missing A 127.0.0.1
            six AAAA ::1
            text TXT "no address"
            alias CNAME ns.other.test.
            dangling CNAME gone.other.test.
            loop CNAME loop
            nomail MX 0 .
            ours CAA 0 issue "other.test"
            ours CAA 0 ISSUE " CA.test\\009; account=1"
            theirs CAA 0 issue "other.test"
            open.theirs CAA 0 iodef "mailto:a@example.test"
            nobody CAA 0 issue ";"
            nowild CAA 0 issue "ca.test"
            nowild CAA 0 issuewild ";"
            wildonly CAA 0 issue ";"
            wildonly CAA 0 issuewild "ca.test"
            critical CAA 0 issue "ca.test"
            critical CAA 128 future "x"
            mild CAA 128 issue "ca.test"
            mild CAA 1 future "x"
            bydns CAA 0 issue "ca.test; validationmethods=tls-alpn-01,dns-01"
            pointer CNAME theirs
            below CNAME x.theirs
            """;

    private static Knot knot;

    @TempDir
    Path folder;

    private final List<AutoCloseable> toClose = new ArrayList<>();
    private final Map<String, String> answers = new ConcurrentHashMap<>();
    private final List<String> fetched = new CopyOnWriteArrayList<>();
    private Stores stores;
    private int port;
    private Diagnoser diagnoser;

    @BeforeAll
    static void startKnot() {
        knot = Knot.start(Map.of("example.test", ZONE, "other.test", ""));
    }

    @AfterAll
    static void stopKnot() {
        if (knot != null) {
            knot.close();
        }
    }

    @BeforeEach
    void start() throws IOException {
        HttpServer http = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        http.createContext("/", this::serve);
        http.start();
        port = http.getAddress().getPort();
        stores = Stores.of(new FileStore(folder.resolve("store"), Clock.systemUTC()), Clock.systemUTC());
        toClose.add(() -> http.stop(0));
        toClose.add(stores);
        diagnoser = diagnoser(DnsResolver.of(List.of(knot.address())));
    }

    @AfterEach
    void stop() throws Exception {
        for (AutoCloseable each : toClose) {
            each.close();
        }
    }

    @Test
    void soundNamePassesEveryCheckAndTheProbeIsTakenDown() {
        Diagnosis diagnosis = diagnoser.diagnose(request("www.example.test", "a@example.test", HTTP_01));

        assertThat(diagnosis.findings())
                .extracting(Finding::check)
                .containsExactly("address", "caa", "challenge", "store", "email");
        assertThat(diagnosis.findings()).allMatch(finding -> finding.severity() == Severity.OK);
        assertThat(fetched).containsExactly("www.example.test:" + port);
        assertThat(answers).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "six,HTTP_01,OK",
        "alias,HTTP_01,OK",
        "absent,HTTP_01,BLOCKING",
        "text,TLS_ALPN_01,BLOCKING",
        "dangling,HTTP_01,BLOCKING",
        "absent,DNS_01,WARNING",
        "loop,HTTP_01,WARNING"
    })
    void onlyADefinitelyMissingAddressBlocks(String host, ChallengeType challenge, Severity expected) {
        assertThat(finding(diagnoser.preflight(request(host + ".example.test", null, challenge)), "address")
                        .severity())
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "www,OK,No CAA record",
        "a.b.ours,OK,at ours.example.test allow",
        "a.b.theirs,BLOCKING,theirs.example.test. CAA 0 issue \"ca.test\"",
        "*.theirs,BLOCKING,issue allows only 'other.test'",
        "open.theirs,OK,do not limit",
        "nobody,BLOCKING,forbid this CA",
        "nowild,OK,allow",
        "*.nowild,BLOCKING,CAA 0 issuewild",
        "wildonly,BLOCKING,forbid this CA",
        "*.wildonly,OK,allow",
        "critical,BLOCKING,unknown tag 'future'",
        "mild,OK,allow",
        "bydns,BLOCKING,forbid http-01",
        "*.bydns,OK,allow",
        "pointer,BLOCKING,forbid this CA",
        "below,OK,No CAA record"
    })
    void closestCaaRecordsDecide(String host, Severity expected, String message) {
        Finding caa = finding(diagnoser.preflight(request(host + ".example.test", null, HTTP_01)), "caa");

        assertThat(caa.message()).contains(message);
        assertThat(caa.severity()).isEqualTo(expected);
    }

    @Test
    void caaGivesNoVerdictWithoutIdentities() {
        Request request = new Request("*.critical.example.test", List.of(DNS_01), List.of(), null, stores.main(), null);

        assertThat(diagnoser.preflight(request))
                .singleElement()
                .extracting(Finding::severity)
                .isEqualTo(Severity.OK);
    }

    @Test
    void loopbackNamesAndAddressesAreNeverLookedUp() {
        FakeDns dns = fake(FakeDns.mirrorOf(knot.port()));
        Diagnoser watched = diagnoser(DnsResolver.of(List.of(dns.address())));

        for (String name : List.of("shop.localhost", "localhost", "127.0.0.1", "*.shop.localhost")) {
            assertThat(watched.diagnose(request(name, null, HTTP_01)).findings())
                    .allMatch(finding -> finding.severity() == Severity.OK);
        }
        assertThat(fetched).hasSize(3);
        assertThat(dns.questions()).isEmpty();
    }

    @Test
    void failingOrSilentResolverOnlyWarns() {
        FakeDns.Behaviour halfBroken = query ->
                FakeDns.reply(query, query.getQuestion().getType() == Type.A ? Rcode.NXDOMAIN : Rcode.SERVFAIL);
        for (FakeDns dns : List.of(fake(halfBroken), fake(query -> null))) {
            assertThat(diagnoser(DnsResolver.of(List.of(dns.address())))
                            .preflight(request("absent.example.test", null, HTTP_01)))
                    .hasSize(2)
                    .allMatch(finding -> finding.severity() == Severity.WARNING
                            && finding.message().contains("greenlock.dns.resolvers"));
        }
    }

    @Test
    void recordsPutRightUnblockThoughTheResolverCachesTheOldAnswers() {
        knot.add("example.test", "new", "CAA", "0 issue \"other.test\"");
        InetSocketAddress nameServer = new InetSocketAddress(InetAddress.getLoopbackAddress(), knot.port());
        Diagnoser cached =
                diagnoser(FakeDns.systemResolver(fake(FakeDns.cacheOf(knot.port())), Map.of("127.0.0.1", nameServer)));
        Request request = request("new.example.test", null, HTTP_01);
        assertThat(cached.preflight(request)).extracting(Finding::severity).containsOnly(Severity.BLOCKING);

        knot.add("example.test", "new", "A", "127.0.0.1");
        knot.add("example.test", "new", "CAA", "0 issue \"ca.test\"");

        assertThat(cached.preflight(request)).extracting(Finding::severity).containsOnly(Severity.OK);
    }

    @ParameterizedTest
    @CsvSource({
        "stranger,answered with other content",
        "moved,redirects to '/elsewhere'",
        "missing,status 404",
        "absent,has no address"
    })
    void challengePathThatLeadsElsewhereWarns(String host, String message) {
        Finding challenge = finding(
                diagnoser
                        .diagnose(request(host + ".example.test", null, HTTP_01))
                        .findings(),
                "challenge");

        assertThat(challenge.severity()).isEqualTo(Severity.WARNING);
        assertThat(challenge.message()).contains(message);
        assertThat(fetched).hasSizeLessThan(2);
    }

    @Test
    void closedPortWarnsWithTheAddress() {
        port = FreePorts.next();

        assertThat(finding(
                                diagnoser
                                        .diagnose(request("www.example.test", null, HTTP_01))
                                        .findings(),
                                "challenge")
                        .message())
                .contains("127.0.0.1:" + port + " could not be reached", "open port " + port);
    }

    @ParameterizedTest
    @CsvSource({"fe80::1,false", "169.254.0.1,false", "224.0.0.1,false", "0.0.0.0,false", "127.0.0.1,true"})
    void linkLocalAndGroupAddressesAreRuledOut(String literal, boolean allowed) throws IOException {
        assertThat(ChallengeCheck.mayConnectTo(InetAddress.getByName(literal))).isEqualTo(allowed);
    }

    @ParameterizedTest
    @CsvSource({
        "a@Example.Test,OK,has an MX",
        "a@www.example.test,OK,its own address",
        "a@nomail.example.test,WARNING,null MX",
        "a@absent.example.test,WARNING,no MX",
        "nobody,WARNING,not an e-mail address"
    })
    void emailDomainMustTakeMail(String email, Severity expected, String message) {
        Finding finding = finding(
                diagnoser.diagnose(request("www.example.test", email, DNS_01)).findings(), "email");

        assertThat(finding.message()).contains(message);
        assertThat(finding.severity()).isEqualTo(expected);
    }

    @Test
    void storeThatCannotBeWrittenWarns() throws IOException {
        FileSystemUtils.deleteRecursively(folder.resolve("store"));
        Files.writeString(folder.resolve("store"), "a file in the folder's place");

        Finding store = finding(
                diagnoser.diagnose(request("www.example.test", null, DNS_01)).findings(), "store");

        assertThat(store.severity()).isEqualTo(Severity.WARNING);
        assertThat(store.message()).contains(folder.resolve("store").toString());
    }

    @Test
    void backgroundWarnsForEachNameButForAnEmailDomainOnce(CapturedOutput output) {
        diagnoser.warnInBackground(request("missing.example.test", "a@nomail.example.test", HTTP_01));
        await().atMost(Duration.ofMinutes(1)).until(() -> output.getAll().contains("null MX"));
        diagnoser.warnInBackground(request("missing.example.test", null, HTTP_01));
        diagnoser.warnInBackground(request("stranger.example.test", "b@nomail.example.test", HTTP_01));
        await().atMost(Duration.ofMinutes(1)).until(() -> output.getAll().contains("stranger.example.test: http://"));

        assertThat(output.getAll()).containsOnlyOnce("null MX").containsOnlyOnce("missing.example.test: http://");
    }

    @Test
    void backgroundTrustsAnAddressThatHasAnsweredButADiagnosisDoesNot(CapturedOutput output) {
        diagnoser.diagnose(request("www.example.test", null, HTTP_01));

        // The warning about the e-mail address shows that all checks have ended.
        diagnoser.warnInBackground(request("stranger.example.test", "a@nomail.example.test", HTTP_01));
        await().atMost(Duration.ofMinutes(1)).until(() -> output.getAll().contains("null MX"));
        assertThat(fetched).singleElement().asString().startsWith("www.");

        assertThat(diagnoser
                        .diagnose(request("stranger.example.test", null, HTTP_01))
                        .findings())
                .anyMatch(finding -> finding.message().contains("answered with other content"));
    }

    @Test
    void afterCloseItWarnsInsteadOfThrowing() {
        diagnoser.close();

        diagnoser.warnInBackground(request("www.example.test", null, HTTP_01));
        assertThat(diagnoser.preflight(request("absent.example.test", null, HTTP_01)))
                .extracting(Finding::severity)
                .containsOnly(Severity.WARNING);
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            String host = exchange.getRequestHeaders().getFirst("Host");
            fetched.add(host);
            String answer = host.startsWith("stranger")
                    ? "Welcome"
                    : answers.get(exchange.getRequestURI().getPath());
            exchange.getResponseHeaders().add("Location", "/elsewhere");
            exchange.sendResponseHeaders(host.startsWith("moved") ? 302 : host.startsWith("missing") ? 404 : 200, 0);
            exchange.getResponseBody().write(String.valueOf(answer).getBytes(StandardCharsets.UTF_8));
        }
    }

    private Diagnoser diagnoser(DnsResolver resolver) {
        Diagnoser.Probes probes = (name, token, answer) -> {
            answers.put("/.well-known/acme-challenge/" + token, answer);
            return () -> answers.remove("/.well-known/acme-challenge/" + token);
        };
        Diagnoser made = new Diagnoser(resolver, probes, () -> port, Clock.systemUTC());
        toClose.add(made);
        return made;
    }

    private FakeDns fake(FakeDns.Behaviour behaviour) {
        FakeDns fake = new FakeDns(behaviour);
        toClose.add(fake);
        return fake;
    }

    private Request request(String name, String email, ChallengeType challenge) {
        return new Request(name, List.of(challenge), List.of("ca.test"), email, stores.main(), null);
    }

    private static Finding finding(List<Finding> findings, String check) {
        return findings.stream()
                .filter(finding -> finding.check().equals(check))
                .findFirst()
                .orElseThrow();
    }
}
