package dev.greenlock.internal.diagnosis;

import dev.greenlock.ChallengeType;
import dev.greenlock.Diagnosis.Severity;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.xbill.DNS.CAARecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** Whether CAA records (RFC 8659, and RFC 8657's validationmethods) let the CA issue for a name. */
final class CaaCheck {

    static final String NAME = "caa";

    private static final int CRITICAL = 0x80;
    private static final Set<String> KNOWN_TAGS =
            Set.of("issue", "issuewild", "iodef", "issuemail", "issuevmc", "contactemail", "contactphone");

    private final String name;
    private final List<String> identities;
    private final List<String> methods;

    CaaCheck(String name, List<String> identities, List<ChallengeType> challenges) {
        this.name = name;
        this.identities = identities.stream().map(CaaCheck::lower).toList();
        this.methods = (Names.isWildcard(name) ? List.of(ChallengeType.DNS_01) : challenges)
                .stream().map(ChallengeType::toString).toList();
    }

    CheckResult run(DnsResolver resolver) {
        if (identities.isEmpty()) {
            return CheckResult.ok(NAME, "CAA records were not judged: the CA does not say by which name they know it.");
        }
        CheckResult result = climb(resolver::lookup);
        return result.severity() == Severity.BLOCKING ? climb(resolver::lookupFresh) : result;
    }

    /** The closest set decides. The climb is from the name itself, never from a CNAME's target. */
    private CheckResult climb(BiFunction<String, Integer, List<Record>> lookup) {
        for (String at = Names.withoutWildcard(name); !at.isEmpty(); at = at.replaceFirst("^[^.]*\\.?", "")) {
            List<CAARecord> records = lookup.apply(at, Type.CAA).stream()
                    .filter(CAARecord.class::isInstance)
                    .map(CAARecord.class::cast)
                    .toList();
            if (!records.isEmpty()) {
                return judge(at, records);
            }
        }
        return CheckResult.ok(NAME, "No CAA record limits who may issue for " + name + ".");
    }

    private CheckResult judge(String at, List<CAARecord> records) {
        String where = "The CAA records at " + at;
        for (CAARecord record : records) {
            if ((record.getFlags() & CRITICAL) != 0 && !KNOWN_TAGS.contains(lower(record.getTag()))) {
                return CheckResult.blocking(
                        NAME,
                        where + " forbid every CA: the unknown tag " + Printable.quote(record.getTag())
                                + " is marked critical. Correct the tag, or set its flags to 0.");
            }
        }
        String tag = Names.isWildcard(name) && !values(records, "issuewild").isEmpty() ? "issuewild" : "issue";
        List<String> values = values(records, tag);
        if (values.isEmpty()) {
            return CheckResult.ok(NAME, where + " do not limit who may issue for " + name + ".");
        }
        List<String> ours = values.stream()
                .filter(value -> identities.contains(lower(value.split(";", -1)[0])))
                .toList();
        if (ours.isEmpty()) {
            return CheckResult.blocking(
                    NAME,
                    where + " forbid this CA: " + tag + " allows only " + quoted(values) + ". Add the record: " + at
                            + ". CAA 0 " + tag + " \"" + Printable.line(identities.get(0)) + "\".");
        }
        if (ours.stream().noneMatch(this::allowsOurMethods)) {
            return CheckResult.blocking(
                    NAME,
                    where + " forbid " + String.join(" and ", methods) + ": " + tag + " is " + quoted(ours)
                            + ". Add the method to validationmethods, or change greenlock.challenges.");
        }
        return CheckResult.ok(NAME, where + " allow this CA: " + tag + " is " + quoted(ours) + ".");
    }

    private boolean allowsOurMethods(String value) {
        return methods.isEmpty()
                || Arrays.stream(value.split(";"))
                        .skip(1)
                        .map(parameter -> parameter.split("=", 2))
                        .filter(pair -> pair.length == 2 && lower(pair[0]).equals("validationmethods"))
                        .allMatch(pair -> Arrays.stream(pair[1].split(","))
                                .map(CaaCheck::lower)
                                .anyMatch(methods::contains));
    }

    private static List<String> values(List<CAARecord> records, String tag) {
        return records.stream()
                .filter(record -> lower(record.getTag()).equals(tag))
                // dnsjava writes a tab, which is legal white space here, as an escape.
                .map(record -> record.getValue().replace("\\009", " "))
                .toList();
    }

    private static String quoted(List<String> values) {
        return values.stream().sorted().limit(5).map(Printable::quote).collect(Collectors.joining(", "));
    }

    private static String lower(String text) {
        return text.strip().toLowerCase(Locale.ROOT);
    }
}
