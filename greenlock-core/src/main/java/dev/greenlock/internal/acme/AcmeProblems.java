package dev.greenlock.internal.acme;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.name.Printable;
import java.net.ConnectException;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URL;
import java.net.http.HttpTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.security.cert.CertificateException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.Problem;
import org.shredzone.acme4j.toolbox.JSON;

/** Puts what went wrong at a CA into words that say what to do. */
final class AcmeProblems {

    private static final String URN = "urn:ietf:params:acme:error:";
    private static final int NOT_FOUND = 404;
    private static final int TOO_MANY_REQUESTS = 429;
    private static final int SERVER_ERROR = 500;

    /**
     * A token in a challenge URL, and a token, key authorization or digest that stands alone. A label of a name does
     * not, nor does a part of the JWT in the link that unpauses an account.
     */
    private static final Pattern SECRET = Pattern.compile("(?<=acme-challenge/)[\\w-]+"
            + "|(?<![\\w.-])(?:[\\w-]{16,}+\\.[\\w-]{43}|[\\w-]{43,64})(?![\\w-]|\\.[\\w-])");

    /** RFC 8555 has no type of its own for a deactivated account. */
    private static final Pattern DEACTIVATED = Pattern.compile(
            "(?i)\\baccount\\b.*\\b(deactivated|revoked|is not valid)\\b|\\b(deactivated|revoked) account\\b");

    private final CaSettings ca;

    AcmeProblems(CaSettings ca) {
        this.ca = ca;
    }

    /** The error inside an order or a challenge. */
    static Optional<Problem> errorOf(JSON resource, URI url) {
        try {
            URL base = url.toURL();
            return resource.get("error").map(error -> error.asProblem(base));
        } catch (MalformedURLException e) {
            throw new IllegalArgumentException(e);
        }
    }

    /** The CA answered with an error. */
    AcmeException refused(AcmeStep step, int status, @Nullable Problem problem, @Nullable Instant retryAfter) {
        String type = problem == null ? "" : type(problem);
        String said = problem == null ? "the CA answered HTTP " + status + "." : said(problem);
        Kind kind = kind(step, status, type, said);
        String cause = kind == Kind.ACCOUNT_GONE
                ? "accountDoesNotExist"
                : isLost(step, status, type) ? "serverInternal" : cause(problem, status);
        // CAs differ in the type that they give a wrong binding.
        boolean binding = step == AcmeStep.ACCOUNT
                && ca.eabKeyId() != null
                && (cause.equals("malformed") || cause.equals("unauthorized"));
        String remedy = step == AcmeStep.ACCOUNT && said.contains("at least one contact")
                ? "Set greenlock.email."
                : remedy(binding ? "externalAccountRequired" : cause);
        return new AcmeException(kind, step.failed() + said + " " + remedy, status, type, retryAfter, List.of());
    }

    /** A compound problem is best explained by its first part. */
    private static String cause(@Nullable Problem problem, int status) {
        if (problem == null) {
            return status == TOO_MANY_REQUESTS ? "rateLimited" : status >= SERVER_ERROR ? "serverInternal" : "notAcme";
        }
        return type(
                problem.getSubProblems().isEmpty()
                        ? problem
                        : problem.getSubProblems().get(0));
    }

    private static Kind kind(AcmeStep step, int status, String type, String said) {
        // A 503 of this type means that the whole CA is overloaded.
        if (status == TOO_MANY_REQUESTS || (type.equals("rateLimited") && status < SERVER_ERROR)) {
            return step == AcmeStep.ACCOUNT || step == AcmeStep.ORDER || step == AcmeStep.FINALIZE
                    ? Kind.RATE_LIMITED
                    : Kind.UNAVAILABLE;
        }
        if (status >= SERVER_ERROR
                || type.isEmpty()
                || type.equals("serverInternal")
                || type.equals("badNonce")
                || isLost(step, status, type)) {
            return Kind.UNAVAILABLE;
        }
        boolean deactivated =
                type.equals("unauthorized") && DEACTIVATED.matcher(said).find();
        return deactivated || type.equals("accountDoesNotExist") ? Kind.ACCOUNT_GONE : Kind.REJECTED;
    }

    /** Whether the CA cannot find a part of an order that it has accepted. */
    private static boolean isLost(AcmeStep step, int status, String type) {
        return status == NOT_FOUND
                && !type.equals("accountDoesNotExist")
                && (step == AcmeStep.AUTHORIZATION || step == AcmeStep.FINALIZE || step == AcmeStep.DOWNLOAD);
    }

    /** The CA tried a challenge and failed it. */
    String invalid(Challenge challenge, @Nullable Problem problem) {
        String type = problem == null ? "" : cause(problem, 0);
        String said = problem == null ? "the CA gave no reason." : said(problem);
        if (said.contains("Failed to connect")) {
            // Pebble calls a closed tls-alpn-01 port "unauthorized".
            type = "connection";
        }
        return challenge.type() + " validation of " + challenge.name() + " failed: "
                + said.replace(challenge.token(), "<token>") + " " + validationRemedy(challenge.type(), type);
    }

    private String validationRemedy(ChallengeType challenge, String type) {
        if (type.equals("caa")
                || type.equals("serverInternal")
                || (type.equals("dns") && challenge != ChallengeType.DNS_01)) {
            return remedy(type);
        }
        if (type.equals("tls") && challenge == ChallengeType.HTTP_01) {
            return "Something redirects /.well-known/acme-challenge/ to HTTPS: pass it to this application on port 80.";
        }
        boolean reached = !type.equals("connection");
        return switch (challenge) {
            case HTTP_01 ->
                reached
                        ? "Another server answered: point the name's A and AAAA records here, and pass"
                                + " /.well-known/acme-challenge/ on port 80 to this application."
                        : "Open port 80, or set greenlock.challenges=tls-alpn-01.";
            case TLS_ALPN_01 ->
                reached
                        ? "Another server answered: point the name's A and AAAA records here, and let no proxy end TLS"
                                + " on port 443."
                        : "Open port 443, or set greenlock.challenges=http-01.";
            case DNS_01 ->
                "Check that greenlock.dns.provider writes to the zone's public name servers, or raise"
                        + " greenlock.dns.propagation-delay.";
        };
    }

    private String remedy(String type) {
        String property = ca.property();
        return switch (type) {
            case "accountDoesNotExist" -> "A new account is registered in its place.";
            case "alreadyReplaced" -> "The order is placed again as a new one.";
            case "alreadyRevoked" -> "Nothing is left to do.";
            case "badCSR", "badPublicKey" -> "Set greenlock.key-type to a type that the CA accepts.";
            case "badNonce", "serverInternal", "orderNotReady" -> "The fault is the CA's: see its status page.";
            case "badRevocationReason" -> "Give another reason, such as UNSPECIFIED.";
            case "badSignatureAlgorithm" ->
                "The CA refuses the account's key: set " + property + ".server to another CA.";
            case "caa" -> "Add a CAA record that names this CA, or remove the one that forbids it.";
            case "connection", "tls", "incorrectResponse" -> "Point the name at this host, and open ports 80 and 443.";
            case "dns" -> "Give the name an A or AAAA record, and check its name servers and DNSSEC.";
            case "externalAccountRequired" ->
                "Set " + property + ".eab.key-id and " + property + ".eab.hmac-key to the values from the CA.";
            case "invalidContact", "unsupportedContact" -> "Correct greenlock.email, or leave it out.";
            case "invalidProfile" -> "Set greenlock.acme.profile, or the site's profile, to one that the CA offers.";
            case "rateLimited" -> "Wait for the limit to refill; for trials, use a staging CA.";
            case "rejectedIdentifier", "unsupportedIdentifier" ->
                "Take the name out of the site, or use a CA or profile that issues for it.";
            case "unauthorized" -> "Check the account's rights at the CA, and " + property + ".eab if it is set.";
            case "userActionRequired" -> "Do what the CA asks at the address that it gives.";
            case "notAcme" -> "Check that " + property + ".server is an ACME directory.";
            default -> "Check the site's names and the " + property + " settings against what the CA says.";
        };
    }

    private static String type(Problem problem) {
        String type = problem.asJSON().get("type").map(JSON.Value::asString).orElse("about:blank");
        return Printable.line(type.startsWith(URN) ? type.substring(URN.length()) : type);
    }

    private static String said(Problem problem) {
        String parts = problem.getSubProblems().stream()
                .limit(5)
                .map(part -> "; " + nameIn(part) + part.getDetail().orElseGet(() -> type(part)))
                .collect(Collectors.joining());
        String where = problem.getInstance().map(url -> " See " + url).orElse("");
        String detail = problem.getDetail().or(problem::getTitle).orElse("no detail") + parts + where;
        return "the CA says \"" + Printable.line(SECRET.matcher(detail).replaceAll("<token>")) + "\" (" + type(problem)
                + ").";
    }

    private static String nameIn(Problem part) {
        return part.asJSON()
                .get("identifier")
                .map(identifier -> identifier.asObject().get("value").asString() + ": ")
                .orElse("");
    }

    /** No answer came. */
    AcmeException unreachable(AcmeStep step, Throwable error) {
        if (error instanceof HttpTransport.Abandoned) {
            return new AcmeException(Kind.UNAVAILABLE, step.failed() + error.getMessage());
        }
        String host = ca.directory().getAuthority();
        String cause = "the connection to " + host + " broke (" + Printable.cause(error) + ").";
        for (Throwable link = error; link != null; link = link.getCause()) {
            if (link instanceof CertificateException) {
                return new AcmeException(
                        Kind.UNAVAILABLE,
                        step.failed() + "the TLS certificate of " + host + " is not trusted, so nothing was sent ("
                                + Printable.cause(link) + "). For a private CA, set " + ca.property()
                                + ".trust-certificate to its root; otherwise check this host's clock and any proxy.");
            } else if (link instanceof UnresolvedAddressException) {
                cause = "the name " + ca.directory().getHost() + " does not resolve.";
            } else if (link instanceof HttpTimeoutException) {
                cause = host + " did not answer in time.";
                break;
            } else if (link instanceof ConnectException) {
                cause = "no connection could be made to " + host + ".";
            }
        }
        return new AcmeException(
                Kind.UNAVAILABLE,
                step.failed() + cause + " Check that this host can reach the CA, through https.proxyHost if need be.");
    }

    /** An answer came that makes no sense. */
    AcmeException garbage(AcmeStep step, String what) {
        return new AcmeException(
                Kind.UNAVAILABLE,
                step.failed() + "the CA's answer cannot be used ("
                        + SECRET.matcher(what).replaceAll("<token>") + "). If this lasts, check that " + ca.property()
                        + ".server is an ACME directory.");
    }
}
