package dev.greenlock.internal.acme.problem;

import dev.greenlock.ChallengeType;
import java.util.Set;

/**
 * What to do about each type of problem.
 *
 * @param property where the CA is configured
 */
public record Remedies(String property) {

    public String forValidation(ChallengeType challenge, String type) {
        if (type.equals("caa")
                || type.equals("serverInternal")
                || (type.equals("dns") && challenge != ChallengeType.DNS_01)) {
            return forProblem(type);
        }
        if (type.equals("tls") && challenge == ChallengeType.HTTP_01) {
            return "Something redirects /.well-known/acme-challenge/ to HTTPS: pass it to this application on port 80.";
        }
        boolean reached = Set.of("unauthorized", "incorrectResponse", "tls").contains(type);
        if (!reached && !type.equals("connection") && challenge != ChallengeType.DNS_01) {
            return "Check that the name's A and AAAA records point here, and see what the CA says.";
        }
        return switch (challenge) {
            case HTTP_01 ->
                reached
                        ? "Another server answered: point the name's A and AAAA records here, and pass"
                                + " /.well-known/acme-challenge/ on port 80 to this application."
                        : "Open port 80, or set greenlock.challenges=tls-alpn-01.";
            case TLS_ALPN_01 ->
                reached
                        ? "Another server answered: point the name's A and AAAA records here. A load balancer must pass TLS through on port 443, not terminate it."
                        : "Open port 443, or set greenlock.challenges=http-01.";
            case DNS_01 ->
                "Check that greenlock.dns.provider writes to the zone's public name servers, or raise"
                        + " greenlock.dns.propagation-delay.";
        };
    }

    public String forPausedAccount(String link) {
        return "The account is paused for these names, and waiting does not help. Open " + link
                + " in a browser, once whatever made their validations fail is fixed.";
    }

    public String forProblem(String type) {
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
            case "tooManyRequests" -> "Requests to the CA are slowed down. If this lasts, see its status page.";
            case "rejectedIdentifier", "unsupportedIdentifier" ->
                "Take the name out of the site, or use a CA or profile that issues for it.";
            case "unauthorized" -> "Check the account's rights at the CA, and " + property + ".eab if it is set.";
            case "userActionRequired" -> "Do what the CA asks at the address that it gives.";
            case "notAcme" -> "Check that " + property + ".server is an ACME directory.";
            default -> "Check the site's names and the " + property + " settings against what the CA says.";
        };
    }
}
