package dev.greenlock.internal.acme;

import static dev.greenlock.internal.acme.problem.ProblemDocuments.said;
import static dev.greenlock.internal.acme.problem.ProblemDocuments.type;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.AcmeException.Fault;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.acme.http.AcmeResponse;
import dev.greenlock.internal.acme.http.HttpTransport;
import dev.greenlock.internal.acme.problem.NameFailure;
import dev.greenlock.internal.acme.problem.ProblemDocuments;
import dev.greenlock.internal.acme.problem.Remedies;
import dev.greenlock.internal.name.Printable;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.Problem;
import org.shredzone.acme4j.toolbox.JSON;

/** Puts what went wrong at a CA into words that say what to do. */
final class AcmeProblems {

    private static final int NOT_FOUND = 404;
    private static final int REQUEST_TIMEOUT = 408;
    private static final int TOO_MANY_REQUESTS = 429;
    private static final int SERVER_ERROR = 500;

    /** RFC 8555 has no type of its own for a deactivated account. */
    private static final Pattern DEACTIVATED = Pattern.compile(
            "(?i)\\baccount\\b.*\\b(deactivated|revoked|is not valid)\\b|\\b(deactivated|revoked) account\\b");

    private final CaSettings ca;
    private final Remedies remedies;

    AcmeProblems(CaSettings ca) {
        this.ca = ca;
        this.remedies = new Remedies(ca.property());
    }

    /** The CA answered with an error. */
    AcmeException refused(AcmeStep step, AcmeResponse reply) {
        Duration wait = reply.retryAfter();
        Instant retryAfter = wait == null ? null : reply.receivedAt().plus(wait);
        try {
            return refused(step, reply.status(), ProblemDocuments.of(reply).orElse(null), retryAfter);
        } catch (RuntimeException unreadableProblem) {
            // An overloaded CA's status and Retry-After still count.
            return refused(step, reply.status(), null, retryAfter);
        }
    }

    AcmeException invalidOrder(AcmeStep step, JSON order, URI url) {
        return ProblemDocuments.errorOf(order, url)
                .map(problem -> refused(step, 0, problem, null))
                .orElseGet(() -> garbage(step, "the order is invalid, with no reason given"));
    }

    private AcmeException refused(AcmeStep step, int status, @Nullable Problem problem, @Nullable Instant retryAfter) {
        String type = problem == null ? "" : type(problem);
        String said = problem == null ? "the CA answered HTTP " + status + "." : said(problem);
        Kind kind = kind(step, status, type, said);
        String cause = isLost(step, status, type) ? "serverInternal" : cause(problem, status);
        if (kind == Kind.ACCOUNT_GONE) {
            cause = step == AcmeStep.KEY_CHANGE ? "unauthorized" : "accountDoesNotExist";
        } else if (kind == Kind.UNAVAILABLE && (status == TOO_MANY_REQUESTS || cause.equals("rateLimited"))) {
            cause = "tooManyRequests";
        }
        String message = step.failed() + said + " " + remedy(step, cause, said, problem);
        return new AcmeException(kind, message, status, type, retryAfter, List.of())
                .as(fault(step, status, type, kind, retryAfter != null));
    }

    private String remedy(AcmeStep step, String cause, String said, @Nullable Problem problem) {
        Optional<String> unpause = Optional.ofNullable(problem).flatMap(ProblemDocuments::unpauseLink);
        if (unpause.isPresent()) {
            return remedies.forPausedAccount(unpause.get());
        }
        if (step == AcmeStep.ACCOUNT && said.contains("at least one contact")) {
            return "Set greenlock.email.";
        }
        // CAs differ in the type that they give a wrong binding.
        boolean binding = step == AcmeStep.ACCOUNT
                && ca.eabKeyId() != null
                && (cause.equals("malformed") || cause.equals("unauthorized"));
        return remedies.forProblem(binding ? "externalAccountRequired" : cause);
    }

    private static Fault fault(AcmeStep step, int status, String type, Kind kind, boolean saysWhen) {
        if (type.equals("badNonce")) {
            return Fault.BAD_NONCE;
        }
        if (isLost(step, status, type)) {
            return Fault.LAGGING;
        }
        if (kind == Kind.UNAVAILABLE && status == TOO_MANY_REQUESTS) {
            return Fault.THROTTLED;
        }
        boolean passes = status >= SERVER_ERROR
                || status == REQUEST_TIMEOUT
                || type.equals("serverInternal")
                // An account that is new may not have reached every replica.
                || type.equals("accountDoesNotExist")
                || (kind == Kind.RATE_LIMITED && saysWhen);
        return passes ? Fault.PASSING : Fault.LASTING;
    }

    /** A compound problem is best explained by its first part. */
    private static String cause(@Nullable Problem problem, int status) {
        if (problem == null) {
            return status >= SERVER_ERROR ? "serverInternal" : "notAcme";
        }
        return type(
                problem.getSubProblems().isEmpty()
                        ? problem
                        : problem.getSubProblems().get(0));
    }

    private static Kind kind(AcmeStep step, int status, String type, String said) {
        // A 503 of this type means that the whole CA is overloaded, and a 429 with no type limits requests.
        if (!type.isEmpty() && (status == TOO_MANY_REQUESTS || (type.equals("rateLimited") && status < SERVER_ERROR))) {
            boolean counted = step == AcmeStep.ACCOUNT || step == AcmeStep.ORDER || step == AcmeStep.FINALIZE;
            // Let's Encrypt's load balancer has sent its limit on requests as such a problem too.
            return counted && !said.contains("Service busy") ? Kind.RATE_LIMITED : Kind.UNAVAILABLE;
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
                && (step == AcmeStep.AUTHORIZATION
                        || step == AcmeStep.FINALIZE
                        || step == AcmeStep.ORDER_STATUS
                        || step == AcmeStep.DOWNLOAD);
    }

    /** The CA tried a challenge and failed it. */
    NameFailure invalid(Challenge challenge, @Nullable Problem problem) {
        String type = problem == null ? "" : cause(problem, 0);
        String said = problem == null ? "the CA gave no reason." : said(problem);
        if (said.contains("Failed to connect")) {
            // Pebble calls a closed tls-alpn-01 port "unauthorized".
            type = "connection";
        }
        String detail = said.replace(challenge.token(), "<token>");
        // A dns-01 record is ours to publish.
        boolean aboutItsDns = challenge.type() != ChallengeType.DNS_01 || type.equals("caa");
        return new NameFailure(
                aboutItsDns ? type : "",
                aboutItsDns && problem != null ? detail : "",
                challenge.type() + " validation of " + challenge.name() + " failed: " + detail + " "
                        + remedies.forValidation(challenge.type(), type));
    }

    /** No answer came. */
    AcmeException unreachable(AcmeStep step, Throwable error) {
        if (error instanceof HttpTransport.Abandoned) {
            return new AcmeException(Kind.UNAVAILABLE, step.failed() + error.getMessage());
        }
        String host = ca.directory().getAuthority();
        String cause = "the connection to " + host + " broke (" + Printable.cause(error) + ").";
        Fault fault = Fault.PASSING;
        boolean connected = true;
        for (Throwable link = error; link != null; link = link.getCause()) {
            if (link instanceof CertificateException) {
                return new AcmeException(
                                Kind.UNAVAILABLE,
                                step.failed() + "the TLS certificate of " + host
                                        + " is not trusted, so nothing was sent ("
                                        + Printable.cause(link) + "). For a private CA, set " + ca.property()
                                        + ".trust-certificate to its root; otherwise check this host's clock and any proxy.")
                        .unsent();
            } else if (link instanceof UnresolvedAddressException) {
                cause = "the name " + ca.directory().getHost() + " does not resolve.";
            } else if (link instanceof HttpTimeoutException) {
                cause = host + " did not answer in time.";
                fault = Fault.TIMEOUT;
                connected = !(link instanceof HttpConnectTimeoutException);
                break;
            } else if (link instanceof ConnectException) {
                cause = "no connection could be made to " + host + ".";
                connected = false;
            }
        }
        String remedy = " Check that this host can reach the CA, through https.proxyHost if need be.";
        AcmeException failure = new AcmeException(Kind.UNAVAILABLE, step.failed() + cause + remedy).as(fault);
        return connected ? failure : failure.unsent();
    }

    /** An answer came that makes no sense. */
    AcmeException garbage(AcmeStep step, String what) {
        return new AcmeException(
                        Kind.UNAVAILABLE,
                        step.failed() + "the CA's answer cannot be used ("
                                + ProblemDocuments.withoutSecrets(what) + "). If this lasts, check that "
                                + ca.property()
                                + ".server is an ACME directory.")
                .as(Fault.PASSING);
    }
}
