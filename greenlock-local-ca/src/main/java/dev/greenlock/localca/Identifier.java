package dev.greenlock.localca;

import java.security.cert.X509Certificate;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bouncycastle.asn1.ASN1OctetString;
import org.bouncycastle.asn1.ASN1String;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Address;

/** A lower-case DNS name, perhaps a wildcard, or an IP address in its canonical text. */
record Identifier(boolean ip, String value) {

    private static final Pattern LABEL = Pattern.compile("[a-zA-Z0-9]([a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?");

    static Identifier parse(Json json) {
        String value = json.string("value");
        return switch (json.string("type")) {
            case "dns" -> checkedName(value);
            case "ip" -> checkedAddress(value);
            default -> throw new Problem(400, "unsupportedIdentifier", "An identifier's type must be dns or ip");
        };
    }

    static Identifier dns(String name) {
        return new Identifier(false, name.toLowerCase(Locale.ROOT));
    }

    /** Returns the DNS names and addresses; any other kind of name is an {@link IllegalArgumentException}. */
    static List<Identifier> of(GeneralNames names) {
        return Stream.of(names.getNames())
                .map(name -> switch (name.getTagNo()) {
                    case GeneralName.dNSName -> dns(((ASN1String) name.getName()).getString());
                    case GeneralName.iPAddress ->
                        new Identifier(
                                true,
                                text(ASN1OctetString.getInstance(name.getName()).getOctets()));
                    default -> throw new IllegalArgumentException("a name is neither a DNS name nor an IP address");
                })
                .toList();
    }

    static List<Identifier> of(X509Certificate certificate) {
        byte[] extension = certificate.getExtensionValue(Extension.subjectAlternativeName.getId());
        return extension == null
                ? List.of()
                : of(GeneralNames.getInstance(
                        ASN1OctetString.getInstance(extension).getOctets()));
    }

    static List<String> values(Collection<Identifier> identifiers) {
        return identifiers.stream().map(Identifier::value).toList();
    }

    boolean wildcard() {
        return value.startsWith("*.");
    }

    String base() {
        return wildcard() ? value.substring(2) : value;
    }

    byte[] address() {
        return Objects.requireNonNull(parseAddress(value));
    }

    GeneralName generalName() {
        return ip
                ? new GeneralName(GeneralName.iPAddress, new DEROctetString(address()))
                : new GeneralName(GeneralName.dNSName, value);
    }

    Map<String, Object> json() {
        return Json.object("type", ip ? "ip" : "dns", "value", value);
    }

    private static Identifier checkedName(String name) {
        String[] labels = (name.startsWith("*.") ? name.substring(2) : name).split("\\.", -1);
        if (name.length() > 253
                || !Stream.of(labels).allMatch(LABEL.asMatchPredicate())
                || labels[labels.length - 1].matches("[0-9]+")) {
            throw new Problem(
                    400, "rejectedIdentifier", "Cannot issue for " + Encoding.quote(name) + ": not a valid DNS name");
        }
        return dns(name);
    }

    private static Identifier checkedAddress(String value) {
        byte[] address = parseAddress(value);
        if (address == null) {
            throw Problem.malformed(Encoding.quote(value) + " is not an IP address");
        }
        if (!text(address).equals(value)) {
            throw Problem.malformed("RFC 8738 requires " + Encoding.quote(value) + " to be written " + text(address));
        }
        return new Identifier(true, value);
    }

    private static byte @Nullable [] parseAddress(String text) {
        return Address.toByteArray(text, text.contains(":") ? Address.IPv6 : Address.IPv4);
    }

    /** Dotted decimal, or RFC 5952: the first of the longest runs of zero groups becomes "::". */
    private static String text(byte[] address) {
        if (address.length == 4) {
            return Address.toDottedQuad(address);
        }
        if (address.length != 16) {
            throw new IllegalArgumentException("an IP address has " + address.length + " bytes");
        }
        List<String> groups = IntStream.range(0, 8)
                .mapToObj(i -> Integer.toHexString(((address[2 * i] & 0xff) << 8) | (address[2 * i + 1] & 0xff)))
                .toList();
        for (int run = 8; run >= 2; run--) {
            int at = Collections.indexOfSubList(groups, Collections.nCopies(run, "0"));
            if (at >= 0) {
                return String.join(":", groups.subList(0, at)) + "::" + String.join(":", groups.subList(at + run, 8));
            }
        }
        return String.join(":", groups);
    }
}
