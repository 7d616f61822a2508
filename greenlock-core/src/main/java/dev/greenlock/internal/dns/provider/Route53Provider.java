package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.catalog.BuiltInProvider;
import dev.greenlock.internal.dns.catalog.BuiltInProvider.Setting;
import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.DnsProvider;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.route53.Route53Client;
import software.amazon.awssdk.services.route53.Route53ClientBuilder;
import software.amazon.awssdk.services.route53.model.Change;
import software.amazon.awssdk.services.route53.model.ChangeAction;
import software.amazon.awssdk.services.route53.model.ChangeStatus;
import software.amazon.awssdk.services.route53.model.HostedZone;
import software.amazon.awssdk.services.route53.model.InvalidChangeBatchException;
import software.amazon.awssdk.services.route53.model.ListHostedZonesByNameResponse;
import software.amazon.awssdk.services.route53.model.PriorRequestNotCompleteException;
import software.amazon.awssdk.services.route53.model.RRType;
import software.amazon.awssdk.services.route53.model.ResourceRecord;
import software.amazon.awssdk.services.route53.model.ResourceRecordSet;

/**
 * Amazon Route 53, which writes whole record sets. Each change deletes the set as it was read and creates the new one
 * in the same batch: that fails, where an UPSERT would lose a value, if another writer came in between.
 */
@BuiltInProvider(
        name = "route53",
        description = "Amazon Route 53. Needs the AWS SDK.",
        dependency = "software.amazon.awssdk:route53",
        requiredClass = "software.amazon.awssdk.services.route53.Route53Client",
        settings = {
            @Setting(
                    name = "access-key-id",
                    description = "Access key ID. By default the AWS SDK finds credentials itself."),
            @Setting(name = "secret-access-key", secret = true, description = "Secret of the access key."),
            @Setting(name = "session-token", secret = true, description = "Session token, for temporary credentials."),
            @Setting(name = "region", description = "Region, if not aws-global; for China and GovCloud."),
            @Setting(
                    name = "hosted-zone-id",
                    description =
                            "Hosted zone to write to. By default the public zone of the right name is looked up."),
            @Setting(name = "endpoint", description = "URL of the API, if not the region's own.")
        })
final class Route53Provider implements DnsProvider, PropagationAware, AutoCloseable {

    private static final long TTL = 60;
    private static final int TRIES = 12;
    private static final Duration CALL_TIME = Duration.ofSeconds(60);

    private final ProviderSettings settings;
    private final @Nullable String hostedZoneId;
    private final Route53Client client;
    private final KeyedLock zones = new KeyedLock();
    /** The change that added a value, by name and value, until it has spread or is removed. */
    private final Map<List<String>, String> pending = new ConcurrentHashMap<>();

    Route53Provider(ProviderSettings settings) {
        this.settings = settings;
        this.hostedZoneId = settings.find("hosted-zone-id");
        String region = Objects.requireNonNullElse(settings.find("region"), Region.AWS_GLOBAL.id());
        if (!region.matches("[a-z0-9]+(-[a-z0-9]+)+")) {
            throw new SettingException(
                    settings.label("region") + " is " + Printable.quote(region) + ", which is not a region.",
                    "Remove it, or write it like us-gov-west-1.");
        }
        Route53ClientBuilder builder = Route53Client.builder()
                .region(Region.of(region))
                .overrideConfiguration(config -> config.apiCallTimeout(CALL_TIME));
        if (settings.find("endpoint") != null) {
            builder.endpointOverride(URI.create(settings.endpoint("https://route53.amazonaws.com")));
        }
        if (settings.find("access-key-id") != null
                || settings.find("secret-access-key") != null
                || settings.find("session-token") != null) {
            builder.credentialsProvider(StaticCredentialsProvider.create(credentials(settings)));
        }
        try {
            this.client = builder.build();
        } catch (SdkException e) {
            throw new SettingException(
                    "The AWS SDK could not be set up for greenlock.dns.route53: " + Printable.cause(e),
                    "Put exactly one of its HTTP clients on the class path, and check its profile files.",
                    e);
        }
    }

    @Override
    public void add(String zone, String name, String value) {
        zones.runLocked(zone, () -> change(new TxtRecord(zone, name, value), true));
    }

    @Override
    public void remove(String zone, String name, String value) {
        pending.remove(List.of(name, value));
        zones.runLocked(zone, () -> change(new TxtRecord(zone, name, value), false));
    }

    @Override
    public boolean hasPropagated(String name, String value) {
        String change = pending.get(List.of(name, value));
        try {
            return change == null
                    || client.getChange(request -> request.id(change))
                                    .changeInfo()
                                    .status()
                            == ChangeStatus.INSYNC;
        } catch (SdkException e) {
            throw failure(name, e);
        }
    }

    @Override
    public void close() {
        client.close();
    }

    private void change(TxtRecord record, boolean add) {
        for (int tries = 1; ; tries++) {
            try {
                changeOnce(record, add);
                return;
            } catch (SdkException e) {
                boolean passing = e instanceof InvalidChangeBatchException
                        ? isRace(e)
                        : e instanceof PriorRequestNotCompleteException;
                if (!passing || tries == TRIES) {
                    throw failure(record.name(), e);
                }
                Deadline.pause(Duration.ofMillis(ThreadLocalRandom.current().nextLong(100L * tries, 300L * tries)));
            }
        }
    }

    private void changeOnce(TxtRecord record, boolean add) {
        // This listing, and the AWS command line, give an id with a prefix that the SDK does not take back.
        String zoneId = (hostedZoneId != null ? hostedZoneId : zoneIdOf(record.zone())).replace("/hostedzone/", "");
        ResourceRecordSet before = current(zoneId, record.name());
        String quoted = '"' + record.value() + '"';
        List<ResourceRecord> values = new ArrayList<>(before == null ? List.of() : before.resourceRecords());
        boolean present = values.removeIf(value -> value.value().equals(quoted));
        if (present == add) {
            return;
        }
        if (add) {
            values.add(ResourceRecord.builder().value(quoted).build());
        }
        List<Change> changes = new ArrayList<>();
        if (before != null) {
            changes.add(Change.builder()
                    .action(ChangeAction.DELETE)
                    .resourceRecordSet(before)
                    .build());
        }
        if (!values.isEmpty()) {
            ResourceRecordSet.Builder after = before != null
                    ? before.toBuilder()
                    : ResourceRecordSet.builder()
                            .name(record.name() + ".")
                            .type(RRType.TXT)
                            .ttl(TTL);
            changes.add(Change.builder()
                    .action(ChangeAction.CREATE)
                    .resourceRecordSet(after.resourceRecords(values).build())
                    .build());
        }
        String change = client.changeResourceRecordSets(
                        request -> request.hostedZoneId(zoneId).changeBatch(batch -> batch.changes(changes)))
                .changeInfo()
                .id();
        if (add) {
            pending.put(List.of(record.name(), record.value()), change);
        }
    }

    /** The listing starts at the name, and so gives the next set if there is none. */
    private @Nullable ResourceRecordSet current(String zoneId, String name) {
        return client
                .listResourceRecordSets(request -> request.hostedZoneId(zoneId)
                        .startRecordName(name + ".")
                        .startRecordType(RRType.TXT)
                        .maxItems("1"))
                .resourceRecordSets()
                .stream()
                .filter(set -> set.type() == RRType.TXT && set.name().equalsIgnoreCase(name + "."))
                .findFirst()
                .orElse(null);
    }

    private String zoneIdOf(String zone) {
        String name = zone + ".";
        ListHostedZonesByNameResponse page = client.listHostedZonesByName(request -> request.dnsName(name));
        List<HostedZone> listed = new ArrayList<>(page.hostedZones());
        while (Boolean.TRUE.equals(page.isTruncated()) && name.equalsIgnoreCase(page.nextDNSName())) {
            String next = page.nextHostedZoneId();
            page = client.listHostedZonesByName(request -> request.dnsName(name).hostedZoneId(next));
            listed.addAll(page.hostedZones());
        }
        List<HostedZone> found = listed.stream()
                .filter(each -> each.name().equalsIgnoreCase(name))
                .filter(each -> each.config() == null
                        || !Boolean.TRUE.equals(each.config().privateZone()))
                .toList();
        if (found.size() != 1) {
            throw new DnsException("Route 53 has " + (found.isEmpty() ? "no" : "more than one")
                    + " public hosted zone named " + zone + " in this account. Check the credentials, or set "
                    + settings.label("hosted-zone-id") + ".");
        }
        return found.get(0).id();
    }

    /** Route 53 has one code for every batch that it refuses, so only its words tell a race from a lasting fault. */
    private static boolean isRace(SdkException refusal) {
        String said =
                refusal.getMessage() + (refusal instanceof InvalidChangeBatchException batch ? batch.messages() : "");
        return !said.contains("not permitted");
    }

    private DnsException failure(String name, SdkException cause) {
        if (Thread.currentThread().isInterrupted()) {
            return DnsException.interrupted();
        }
        String said = cause instanceof InvalidChangeBatchException batch
                        && !batch.messages().isEmpty()
                ? String.join("; ", batch.messages())
                : String.valueOf(cause.getMessage());
        // A complaint about the signature quotes the request, and so the session token. The cause is left off for that
        // reason.
        String token = settings.find("session-token");
        said = (token == null ? said : said.replace(token, "***"))
                .replaceAll("(?i)(x-amz-security-token:)\\S+", "$1***");
        return new DnsException("Route 53 could not change the TXT record at " + name + ": " + Printable.line(said)
                + ". Check greenlock.dns.route53 or the SDK's own credentials, and that they allow route53:ListHostedZonesByName,"
                + " ListResourceRecordSets, ChangeResourceRecordSets and GetChange.");
    }

    private static AwsCredentials credentials(ProviderSettings settings) {
        String id = settings.credential("access-key-id", "the ID that goes with the secret");
        String secret = settings.credential("secret-access-key", "the access key's secret");
        return settings.find("session-token") == null
                ? AwsBasicCredentials.create(id, secret)
                : AwsSessionCredentials.create(id, secret, settings.credential("session-token", "the session's token"));
    }
}
