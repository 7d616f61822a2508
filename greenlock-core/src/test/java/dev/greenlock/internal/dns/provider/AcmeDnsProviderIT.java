package dev.greenlock.internal.dns.provider;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.internal.dns.dns01.Dns01Publisher;
import dev.greenlock.internal.dns.dns01.Dns01Publisher.Published;
import dev.greenlock.internal.dns.dns01.Dns01Publisher.Value;
import dev.greenlock.internal.dns.lookup.DnsReplies;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.lookup.FakeDns;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.DnsProvider;
import dev.greenlock.testing.AcmeDnsStandIn;
import dev.greenlock.testing.Knot;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.jose4j.json.JsonUtil;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** Not a {@code DnsProviderContract}: acme-dns deletes nothing, and writes under no name but an account's own. */
@ExtendWith(OutputCaptureExtension.class)
class AcmeDnsProviderIT {

    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final String ZONE = "auth.test";

    @TempDir
    Path folder;

    private Knot knot;
    private FakeDns dns;
    private AcmeDnsStandIn server;
    private Map<String, String> account;
    private String target;

    @BeforeEach
    void start() {
        knot = Knot.start(Map.of("example.test", "", ZONE, ""));
        // For its subdomains, acme-dns answers NXDOMAIN to every question that has no record.
        dns = new FakeDns(query -> {
            Message reply = FakeDns.mirrorOf(knot.port()).answer(query);
            if (DnsReplies.text(query.getQuestion().getName()).endsWith("." + ZONE)
                    && reply.getSection(Section.ANSWER).isEmpty()) {
                reply.getHeader().setRcode(Rcode.NXDOMAIN);
            }
            return reply;
        });
        server = new AcmeDnsStandIn(
                ZONE,
                new Rfc2136Provider(ProviderSettings.ofProperties("rfc2136", knot.rfc2136()), DnsResolver.none()));
        account = server.register();
        target = account.get("fulldomain");
        delegate("shop", account);
    }

    @AfterEach
    void stop() {
        if (knot != null) {
            server.close();
            dns.close();
            knot.close();
        }
    }

    @Test
    void aNameAndItsWildcardAreUpTogetherOrderAfterOrder() {
        Dns01Publisher publisher = publisher(oneAccount());
        publisher.publish(null, List.of(value("shop", 'a'), value("shop", 'b'))).close();

        publisher.publish(null, List.of(value("shop", 'c'), value("shop", 'd'))).close();

        assertThat(knot.txt(target)).containsExactlyInAnyOrder(text('c'), text('d'));
    }

    @Test
    void aValueAddedTwiceDoesNotPushOutTheOther() {
        DnsProvider provider = providers(oneAccount()).require(null);

        List.of('a', 'b', 'b').forEach(letter -> provider.add(ZONE, target, text(letter)));

        assertThat(server.txt(target)).containsExactly(text('a'), text('b'));
    }

    @Test
    void aThirdNameOnOneAccountIsRefusedAndFreesTheAccount() {
        delegate("www", account);
        Dns01Publisher publisher = publisher(oneAccount());

        assertThatThrownBy(() ->
                        publisher.publish(null, List.of(value("shop", 'a'), value("shop", 'b'), value("www", 'c'))))
                .hasMessageContainingAll("More than two names", target, "greenlock.dns.acmedns.accounts");

        publisher.publish(null, List.of(value("www", 'd'))).close();
        assertThat(server.txt(target)).contains(text('d'));
    }

    @Test
    void ordersThatShareAnAccountTakeTurns() throws Exception {
        delegate("www", account);
        Dns01Publisher publisher = publisher(oneAccount());
        Published first = publisher.publish(null, List.of(value("shop", 'a')));
        FutureTask<Published> second =
                new FutureTask<>(() -> publisher.publish(null, List.of(value("www", 'b'), value("www", 'c'))));
        Thread thread = new Thread(second);
        thread.start();

        await().atMost(PATIENCE).until(() -> thread.getState() == Thread.State.TIMED_WAITING);
        assertThat(server.txt(target)).containsExactly(text('a'));

        first.close();
        second.get(60, TimeUnit.SECONDS).close();
        assertThat(server.txt(target)).containsExactly(text('b'), text('c'));
    }

    @Test
    void aFileOfAccountsIsReadAgainAndMayBreak(CapturedOutput output) throws IOException {
        Path file = folder.resolve("acmedns.json");
        Files.writeString(file, JsonUtil.toJson(Map.of("shop.example.test", withUrl(account))));
        Dns01Publisher publisher = publisher(Map.of("accounts", file.toString()));
        Map<String, String> later = server.register();
        delegate("www", later);
        // As Windows PowerShell saves it.
        Files.writeString(
                file,
                JsonUtil.toJson(Map.of("shop.example.test", withUrl(account), "www.example.test", withUrl(later)))
                        + "\r\n",
                UTF_16);

        publisher
                .publish(null, List.of(value("shop", 'a'), value("shop", 'b'), value("www", 'c')))
                .close();
        Files.writeString(file, "{\"www.example.test\": {\"password\": \"" + later.get("password"));
        publisher.publish(null, List.of(value("www", 'd'))).close();

        assertThat(server.txt(target)).containsExactly(text('a'), text('b'));
        assertThat(server.txt(later.get("fulldomain"))).containsExactly(text('c'), text('d'));
        assertThat(output).contains("The accounts read earlier stay in use").doesNotContain(later.get("password"));
    }

    @Test
    void theAnswerOfARegistrationIsAnAccount() {
        publisher(Map.of("endpoint", server.url() + "/update", "accounts", JsonUtil.toJson(account)))
                .publish(null, List.of(value("shop", 'a')))
                .close();

        assertThat(server.txt(target)).containsExactly(text('a'));
    }

    @Test
    void aMissingOrWrongCnameIsNamed() {
        Dns01Publisher publisher =
                publisher(Map.of("accounts", JsonUtil.toJson(Map.of("*.new.example.test", withUrl(account)))));
        Map<String, String> foreign = server.register();
        delegate("www", foreign);

        assertThatThrownBy(() -> publisher.publish(null, List.of(value("new", 'a'))))
                .hasMessageEndingWith("Add the record _acme-challenge.new.example.test. CNAME " + target + ".");
        assertThatThrownBy(() -> publisher.publish(null, List.of(value("other", 'a'))))
                .hasMessageContaining("Register an account");
        assertThatThrownBy(() -> publisher.publish(null, List.of(value("www", 'a'))))
                .hasMessageContainingAll(foreign.get("fulldomain"), "no acme-dns account has that subdomain");
        assertThat(server.txt(target)).isEmpty();
    }

    @Test
    void aWrongPasswordNamesThePropertyAndIsNotShown() {
        Map<String, String> settings = oneAccount();
        settings.put("password", "wrong-but-secret");

        assertThatThrownBy(() -> publisher(settings).publish(null, List.of(value("shop", 'a'))))
                .hasMessageContainingAll("401 (forbidden)", "greenlock.dns.acmedns.username and password", "allowfrom")
                .hasMessageNotContaining("wrong-but-secret");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            endpoint | http://127.0.0.1:1 | acmedns.username is not set
            accounts | s3cret | there is no file at that path
            accounts | {s3cret | not a JSON object
            accounts | {} | not a JSON object with an account
            accounts | {"a.test": "s3cret"} | the account of a.test has no usable 'username'
            accounts | {"username": "u", "password": "s3cret"} | an account has no usable 'subdomain'
            accounts | {"username": "u", "password": "s3cret", "subdomain": "s"} | acmedns.endpoint is not set
            accounts | {"username": "u", "password": "p", "subdomain": "s", "server_url": "s3cret"} | a 'server_url' is not
            """)
    void aSettingThatCannotWorkIsNamedAndNotShown(String key, String value, String message) {
        assertThatThrownBy(() -> providers(Map.of(key, value)))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining(message)
                .hasMessageNotContaining("s3cret")
                .hasNoCause();
    }

    private void delegate(String host, Map<String, String> to) {
        knot.add("example.test", "_acme-challenge." + host, "CNAME", to.get("fulldomain") + ".");
    }

    private Map<String, String> oneAccount() {
        Map<String, String> settings = new HashMap<>(account);
        settings.put("endpoint", server.url());
        return settings;
    }

    private Map<String, String> withUrl(Map<String, String> registered) {
        Map<String, String> stored = new HashMap<>(registered);
        stored.put("server_url", server.url());
        return stored;
    }

    private static DnsProviders providers(Map<String, String> settings) {
        return new DnsProviders(
                "acme-dns", Map.of("acmedns", settings), Map.of(), null, DnsResolver.none(), Clock.systemUTC());
    }

    private Dns01Publisher publisher(Map<String, String> settings) {
        return new Dns01Publisher(providers(settings), DnsResolver.of(List.of(dns.address())), PATIENCE, Duration.ZERO);
    }

    private static Value value(String host, char letter) {
        return new Value(host + ".example.test", text(letter));
    }

    private static String text(char letter) {
        return String.valueOf(letter).repeat(43);
    }
}
