package dev.greenlock.internal.acme.problem;

import dev.greenlock.internal.acme.http.AcmeResponse;
import dev.greenlock.internal.name.Printable;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URL;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.shredzone.acme4j.Problem;
import org.shredzone.acme4j.toolbox.JSON;

/** Reads problem documents (RFC 8555, 6.7), and quotes them without their secrets. */
public final class ProblemDocuments {

    private static final String URN = "urn:ietf:params:acme:error:";

    /**
     * A token in a challenge URL, and a token, key authorization or digest that stands alone. A label of a name does
     * not, nor does a part of the JWT in the link that unpauses an account.
     */
    private static final Pattern SECRET = Pattern.compile("(?<=acme-challenge/)[\\w-]+"
            + "|(?<![\\w.-])(?:[\\w-]{16,}+\\.[\\w-]{43}|[\\w-]{43,64})(?![\\w-]|\\.[\\w-])");

    /** Let's Encrypt's holds a JWT that lists names, and so can be longer than we quote of a detail. */
    private static final Pattern UNPAUSE_LINK =
            Pattern.compile("https?://[\\w.:/-]{1,200}/unpause\\b[\\w.?=&%/-]{0,8000}");

    private ProblemDocuments() {}

    /** Empty if the answer is some other page. */
    public static Optional<Problem> of(AcmeResponse reply) {
        String mediaType = reply.headers().firstValue("Content-Type").orElse("");
        try {
            return mediaType.toLowerCase(Locale.ROOT).startsWith("application/problem+json")
                    ? Optional.of(reply.json())
                            .filter(json -> json.contains("type"))
                            .map(json -> new Problem(json, base(reply.url())))
                    : Optional.empty();
        } catch (IllegalArgumentException notJson) {
            return Optional.empty();
        }
    }

    /** The error inside an order or a challenge. */
    public static Optional<Problem> errorOf(JSON resource, URI url) {
        return resource.get("error").map(error -> error.asProblem(base(url)));
    }

    private static URL base(URI url) {
        try {
            return url.toURL();
        } catch (MalformedURLException e) {
            throw new IllegalArgumentException(e);
        }
    }

    public static Optional<String> unpauseLink(Problem problem) {
        return problem.getDetail()
                .flatMap(detail -> UNPAUSE_LINK.matcher(detail).results().findFirst())
                .map(MatchResult::group);
    }

    public static String withoutSecrets(String text) {
        return SECRET.matcher(text).replaceAll("<token>");
    }

    public static String type(Problem problem) {
        String type = problem.asJSON().get("type").map(JSON.Value::asString).orElse("about:blank");
        return Printable.line(type.startsWith(URN) ? type.substring(URN.length()) : type);
    }

    public static String said(Problem problem) {
        String parts = problem.getSubProblems().stream()
                .limit(5)
                .map(part -> "; " + nameIn(part) + part.getDetail().orElseGet(() -> type(part)))
                .collect(Collectors.joining());
        String where = problem.getInstance().map(url -> " See " + url).orElse("");
        String detail = problem.getDetail().or(problem::getTitle).orElse("no detail") + parts + where;
        // The remedy gives that link, whole.
        detail = UNPAUSE_LINK.matcher(detail).replaceAll("<link>");
        return "the CA says \"" + Printable.line(withoutSecrets(detail)) + "\" (" + type(problem) + ").";
    }

    private static String nameIn(Problem part) {
        return part.asJSON()
                .get("identifier")
                .map(identifier -> identifier.asObject().get("value").asString() + ": ")
                .orElse("");
    }
}
