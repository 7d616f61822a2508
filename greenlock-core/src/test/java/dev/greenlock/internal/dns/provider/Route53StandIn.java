package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.provider.ApiStandIn.Request;
import dev.greenlock.internal.dns.provider.ApiStandIn.Response;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Route 53's rules: whole sets, batches that apply entirely or not at all, and deletes that must match exactly. */
final class Route53StandIn {

    static final String KEY_ID = "AKIDEXAMPLE";

    private static final String ROOT = "/2013-04-01";

    record RecordSet(String ttl, Set<String> values) {}

    /** By name, with its final dot. */
    final ConcurrentSkipListMap<String, RecordSet> sets = new ConcurrentSkipListMap<>();

    Response answer(Request request) {
        if (!String.valueOf(request.headers().getFirst("Authorization"))
                .startsWith("AWS4-HMAC-SHA256 Credential=" + KEY_ID + "/")) {
            return error(403, "InvalidClientTokenId", "The security token included in the request is invalid.");
        }
        if (request.is("GET", ROOT + "/hostedzonesbyname")) {
            return zones(request);
        }
        if (request.is("GET", ROOT + "/hostedzone/PUBLIC/rrset/?")) {
            Map.Entry<String, RecordSet> first =
                    sets.ceilingEntry(request.query().get("name"));
            return xml(
                    "ListResourceRecordSets",
                    "<ResourceRecordSets>" + (first == null ? "" : set(first.getKey(), first.getValue()))
                            + "</ResourceRecordSets><IsTruncated>false</IsTruncated><MaxItems>1</MaxItems>");
        }
        if (request.is("POST", ROOT + "/hostedzone/PUBLIC/rrset/?")) {
            return change(request.body());
        }
        return request.is("GET", ROOT + "/change/C1")
                ? status("GetChange", "INSYNC")
                : error(404, "NoSuchHostedZone", "No hosted zone found");
    }

    /** The private zone of the same name fills the first page. */
    private static Response zones(Request request) {
        boolean second = "PUBLIC".equals(request.query().get("hostedzoneid"));
        String more =
                second ? "" : "<NextDNSName>example.test.</NextDNSName><NextHostedZoneId>PUBLIC</NextHostedZoneId>";
        return xml("ListHostedZonesByName", """
                <HostedZones><HostedZone><Id>/hostedzone/%s</Id><Name>example.test.</Name><CallerReference>a</CallerReference>
                <Config><PrivateZone>%s</PrivateZone></Config></HostedZone></HostedZones><IsTruncated>%s</IsTruncated>%s
                """.formatted(second ? "PUBLIC" : "PRIVATE", !second, !second, more));
    }

    private Response change(String body) {
        Map<String, RecordSet> after = new HashMap<>(sets);
        for (String change : all("Change", body)) {
            String name = all("Name", change).get(0);
            List<String> values = all("Value", change).stream()
                    .map(value -> value.replace("&quot;", "\""))
                    .toList();
            RecordSet given = new RecordSet(all("TTL", change).get(0), Set.copyOf(values));
            String action = all("Action", change).get(0);
            if (!name.endsWith("example.test.")) {
                return error(
                        400,
                        "InvalidChangeBatch",
                        "RRSet with DNS name " + name + " is not permitted in zone example.test.");
            }
            if (values.isEmpty()
                    || given.values().size() < values.size()
                    || !values.stream().allMatch(value -> value.matches("\".*\""))) {
                return error(400, "InvalidInput", "Invalid Resource Record");
            }
            if (action.equals("DELETE") && !after.remove(name, given)) {
                return error(
                        400,
                        "InvalidChangeBatch",
                        "Tried to delete resource record set but the values provided do not match the current values");
            }
            if (!action.equals("DELETE") && after.put(name, given) != null && action.equals("CREATE")) {
                return error(400, "InvalidChangeBatch", "Tried to create resource record set but it already exists");
            }
        }
        sets.keySet().retainAll(after.keySet());
        sets.putAll(after);
        return status("ChangeResourceRecordSets", "PENDING");
    }

    static Response status(String operation, String status) {
        return xml(
                operation,
                "<ChangeInfo><Id>/change/C1</Id><Status>" + status
                        + "</Status><SubmittedAt>2026-01-01T00:00:00Z</SubmittedAt></ChangeInfo>");
    }

    static Response error(int status, String code, String message) {
        return new Response(
                status,
                "<ErrorResponse><Error><Type>Sender</Type><Code>" + code + "</Code><Message>" + message
                        + "</Message></Error></ErrorResponse>",
                Map.of());
    }

    private static String set(String name, RecordSet set) {
        return "<ResourceRecordSet><Name>" + name + "</Name><Type>TXT</Type><TTL>" + set.ttl()
                + "</TTL><ResourceRecords>"
                + set.values().stream()
                        .map(value -> "<ResourceRecord><Value>" + value + "</Value></ResourceRecord>")
                        .collect(Collectors.joining())
                + "</ResourceRecords></ResourceRecordSet>";
    }

    private static Response xml(String operation, String content) {
        return new Response(200, "<" + operation + "Response>" + content + "</" + operation + "Response>", Map.of());
    }

    private static List<String> all(String element, String xml) {
        return Pattern.compile("<" + element + ">(.*?)</" + element + ">")
                .matcher(xml)
                .results()
                .map(match -> match.group(1))
                .toList();
    }
}
