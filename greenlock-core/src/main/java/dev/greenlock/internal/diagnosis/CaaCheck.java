package dev.greenlock.internal.diagnosis;

import dev.greenlock.ChallengeType;
import dev.greenlock.Diagnosis.Severity;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.CAARecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** Whether CAA records (RFC 8659, and RFC 8657's accounturi and validationmethods) let us order for a name. */
final class CaaCheck {

    static final String NAME = "caa";

    private static final int CRITICAL = 0x80;
    private static final Set<String> KNOWN_TAGS =
            Set.of("issue", "issuewild", "iodef", "issuemail", "issuevmc", "contactemail", "contactphone");

    private final String name;
    private final List<String> identities;
    private final List<String> methods;
    private final @Nullable String accountUrl;

    CaaCheck(String name, List<String> identities, List<ChallengeType> challenges, @Nullable String accountUrl) {
        this.accountUrl = accountUrl;
        this.name = name;
        this.identities = identities.stream().map(CaaCheck::lower).toList();
        this.methods = (Names.isWildcard(name) ? List.of(ChallengeType.DNS_01) : challenges)
                .stream().map(ChallengeType::toString).toList();
    }

    CheckResult run(DnsResolver resolver) {
        if (identities.isEmpty()) {
            return CheckResult.ok(NAME, "CAA records were not judged: the CA does not say by which name they know it.");
        }
        CheckResult result = findClosest(resolver::lookup);
        return result.severity() == Severity.BLOCKING ? findClosest(resolver::lookupFresh) : result;
    }

    /** The closest set decides. The search goes up from the name itself, never from a CNAME's target. */
    private CheckResult findClosest(BiFunction<String, Integer, List<Record>> lookup) {
        for (String at = Names.withoutWildcard(name); !at.isEmpty(); at = at.replaceFirst("^[^.]*\\.?", "")) {
            List<CAARecord> records = lookup.apply(at, Type.CAA).stream()
                    .filter(CAARecord.class::isInstance)
                    .map(CAARecord.class::cast)
                    .toList();
            if (!records.isEmpty()) {
                return evaluate(at, records);
            }
        }
        return CheckResult.ok(NAME, "No CAA record limits who may issue for " + name + ".");
    }

    private CheckResult evaluate(String at, List<CAARecord> records) {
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
        List<CaaIssueValue> values = values(records, tag);
        if (values.isEmpty()) {
            return CheckResult.ok(NAME, where + " do not limit who may issue for " + name + ".");
        }
        List<CaaIssueValue> ours = values.stream()
                .filter(value -> identities.contains(value.issuer()))
                .toList();
        if (ours.isEmpty()) {
            return CheckResult.blocking(
                    NAME,
                    where + " forbid this CA: " + tag + " allows only " + quoted(values) + ". Add the record: " + at
                            + ". CAA 0 " + tag + " \"" + Printable.line(identities.get(0)) + "\".");
        }
        CaaVerdict closest = ours.stream()
                .map(value -> evaluateParameters(where, tag, value))
                .min(Comparator.comparing(CaaVerdict::mismatch).thenComparing(CaaVerdict::message))
                .orElseThrow();
        return new CheckResult(NAME, closest.mismatch().severity, closest.message());
    }

    /** Account and method must be allowed by one and the same record. */
    private CaaVerdict evaluateParameters(String where, String tag, CaaIssueValue value) {
        String seen = ": " + tag + " is " + Printable.quote(value.text()) + ".";
        List<String> pinned = value.accountUris();
        List<String> allowed = methods.stream().filter(value::allows).toList();
        if (pinned.size() > 1) {
            return new CaaVerdict(
                    Mismatch.ACCOUNT,
                    where + " forbid this account" + seen
                            + " A record with more than one accounturi allows no account: give each its own record.");
        }
        boolean otherAccount = !pinned.isEmpty() && !pinned.get(0).equals(accountUrl);
        String remedy = " Add a record with accounturi=" + Printable.line(accountUrl)
                + ", or use the store that holds the account named.";
        // A CA may know an account by several URLs, as Let's Encrypt does those that date from ACME v1.
        if (otherAccount && accountUrl != null && !lastSegment(pinned.get(0)).equals(lastSegment(accountUrl))) {
            return new CaaVerdict(Mismatch.ACCOUNT, where + " forbid this account" + seen + remedy);
        }
        if (allowed.isEmpty() && !methods.isEmpty()) {
            return new CaaVerdict(
                    Mismatch.METHODS,
                    where + " forbid " + String.join(" and ", methods) + seen
                            + " Add the method to validationmethods, or change greenlock.challenges.");
        }
        if (otherAccount && accountUrl == null) {
            // Only a warning: it is the first order that registers the account, whose URL the remedy needs.
            return new CaaVerdict(
                    Mismatch.DOUBTFUL,
                    where + " allow only another account" + seen
                            + " Ours is not registered yet, so the first order will register it and fail. Then add a record with"
                            + " its URL as accounturi; or use the store that holds the account named, or set greenlock.import-from.");
        }
        if (otherAccount) {
            return new CaaVerdict(Mismatch.DOUBTFUL, where + " may forbid this account" + seen + remedy);
        }
        if (!value.isWellFormed()) {
            return new CaaVerdict(
                    Mismatch.DOUBTFUL,
                    where + " are malformed, which a CA takes as a refusal" + seen
                            + " Write each parameter once, as tag=value with no space in the value, and semicolons only between them.");
        }
        if (!methods.isEmpty() && !allowed.contains(methods.get(0))) {
            return new CaaVerdict(
                    Mismatch.FIRST_METHOD,
                    where + " forbid " + methods.get(0) + ", which is tried first" + seen + " Put " + allowed.get(0)
                            + " first in greenlock.challenges.");
        }
        return new CaaVerdict(Mismatch.NONE, where + " allow this CA" + seen);
    }

    /** From the least to the greatest. Records add up, so the one that comes closest decides. */
    private enum Mismatch {
        NONE(Severity.OK),
        FIRST_METHOD(Severity.WARNING),
        DOUBTFUL(Severity.WARNING),
        METHODS(Severity.BLOCKING),
        ACCOUNT(Severity.BLOCKING);

        private final Severity severity;

        Mismatch(Severity severity) {
            this.severity = severity;
        }
    }

    private record CaaVerdict(Mismatch mismatch, String message) {}

    private static String lastSegment(String url) {
        return url.substring(url.lastIndexOf('/') + 1);
    }

    private static List<CaaIssueValue> values(List<CAARecord> records, String tag) {
        return records.stream()
                .filter(record -> lower(record.getTag()).equals(tag))
                // dnsjava writes a tab, which is legal white space here, as an escape.
                .map(record -> new CaaIssueValue(record.getValue().replace("\\009", " ")))
                .toList();
    }

    private static String quoted(List<CaaIssueValue> values) {
        return values.stream()
                .map(CaaIssueValue::text)
                .sorted()
                .limit(5)
                .map(Printable::quote)
                .collect(Collectors.joining(", "));
    }

    private static String lower(String text) {
        return text.strip().toLowerCase(Locale.ROOT);
    }
}
