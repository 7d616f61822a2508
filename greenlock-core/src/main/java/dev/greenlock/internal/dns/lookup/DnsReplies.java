package dev.greenlock.internal.dns.lookup;

import dev.greenlock.internal.name.Printable;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.TextParseException;
import org.xbill.DNS.Type;

/** Reads what a DNS reply says. */
public final class DnsReplies {

    private DnsReplies() {}

    public static Name name(String text) {
        try {
            return Name.fromString(text, Name.root);
        } catch (TextParseException e) {
            throw new DnsException(Printable.quote(text) + " is not a DNS name, or is too long for one. Shorten it.");
        }
    }

    public static String text(Name name) {
        return name.toString(true).toLowerCase(Locale.ROOT);
    }

    /** Whether the reply says what exists or that nothing does. An error or a referral to other servers does not. */
    public static boolean isDefinite(Message reply) {
        if (reply.getRcode() != Rcode.NOERROR) {
            return reply.getRcode() == Rcode.NXDOMAIN;
        }
        List<Record> authority = reply.getSection(Section.AUTHORITY);
        return isAuthoritative(reply)
                || !reply.getSection(Section.ANSWER).isEmpty()
                || authority.stream().anyMatch(record -> record.getType() == Type.SOA)
                || authority.stream().noneMatch(record -> record.getType() == Type.NS);
    }

    /** What a reply that is not definite is instead. */
    public static String fault(Message reply) {
        return reply.getRcode() == Rcode.NOERROR ? "a referral to other servers" : Rcode.string(reply.getRcode());
    }

    static boolean isAuthoritative(Message reply) {
        return reply.getHeader().getFlag(Flags.AA);
    }

    static List<Record> records(Message reply, Name name, int type) {
        return reply.getSection(Section.ANSWER).stream()
                .filter(record -> record.getType() == type && record.getName().equals(name))
                .toList();
    }

    public static @Nullable Name alias(Message reply, Name name) {
        List<Record> aliases = records(reply, name, Type.CNAME);
        return !aliases.isEmpty() && aliases.get(0) instanceof CNAMERecord alias ? alias.getTarget() : null;
    }

    public static List<String> texts(Message reply, Name name) {
        return records(reply, name, Type.TXT).stream()
                .filter(TXTRecord.class::isInstance)
                .map(record -> ((TXTRecord) record)
                        .getStringsAsByteArrays().stream()
                                .map(part -> new String(part, StandardCharsets.ISO_8859_1))
                                .collect(Collectors.joining()))
                .toList();
    }

    /** Whether the flags say that a resolver sent the reply. Not every resolver's do. */
    public static boolean isFromResolver(Message reply) {
        return !isAuthoritative(reply) && reply.getHeader().getFlag(Flags.RA);
    }

    /** For how many more seconds a cache may repeat this reply. */
    public static long ttl(Message reply) {
        List<Record> answer = reply.getSection(Section.ANSWER);
        return (answer.isEmpty() ? reply.getSection(Section.AUTHORITY) : answer)
                .stream().mapToLong(Record::getTTL).min().orElse(0);
    }
}
