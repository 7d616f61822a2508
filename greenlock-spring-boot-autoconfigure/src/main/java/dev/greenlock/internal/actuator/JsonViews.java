package dev.greenlock.internal.actuator;

import dev.greenlock.AccountInfo;
import dev.greenlock.CertificateInfo;
import dev.greenlock.Diagnosis;
import dev.greenlock.DomainStatus;
import dev.greenlock.SiteStatus;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Our values as maps, lists and text, which any JSON library writes alike. None of them can reach a key. */
final class JsonViews {

    private JsonViews() {}

    static Map<String, Object> of(SiteStatus site) {
        Map<String, Object> view = new LinkedHashMap<>();
        view.put("subject", site.subject());
        view.put("names", List.copyOf(site.names()));
        view.put("origin", word(site.origin()));
        site.certificate().ifPresent(certificate -> view.put("certificate", of(certificate)));
        if (!site.omittedNames().isEmpty()) {
            view.put("omittedNames", site.omittedNames());
        }
        site.renewAt().ifPresent(time -> view.put("renewAt", text(time)));
        site.lastError().ifPresent(error -> view.put("lastError", error));
        site.nextAttempt().ifPresent(time -> view.put("nextAttempt", text(time)));
        return view;
    }

    static Map<String, Object> of(CertificateInfo certificate) {
        Map<String, Object> view = new LinkedHashMap<>();
        view.put("names", List.copyOf(certificate.names()));
        view.put("issuer", certificate.issuer());
        view.put("serialNumber", certificate.serialNumber());
        view.put("notBefore", text(certificate.notBefore()));
        view.put("notAfter", text(certificate.notAfter()));
        return view;
    }

    static Map<String, Object> of(DomainStatus status) {
        Map<String, Object> view = new LinkedHashMap<>();
        view.put("name", status.name());
        view.put("state", word(status.state()));
        view.put("finding", status.finding());
        status.action().ifPresent(action -> view.put("action", action));
        view.put(
                "records",
                status.records().stream()
                        .map(record -> Map.of("name", record.name(), "type", record.type(), "value", record.value()))
                        .toList());
        status.nextAttempt().ifPresent(time -> view.put("nextAttempt", text(time)));
        status.validUntil().ifPresent(time -> view.put("validUntil", text(time)));
        return view;
    }

    static Map<String, Object> of(AccountInfo account) {
        Map<String, Object> view = new LinkedHashMap<>();
        view.put("url", account.url().toString());
        view.put("directory", account.directory().toString());
        account.email().ifPresent(email -> view.put("email", email));
        return view;
    }

    static Map<String, Object> of(Diagnosis diagnosis) {
        Map<String, Object> view = new LinkedHashMap<>();
        view.put("name", diagnosis.name());
        view.put("blocked", diagnosis.isBlocked());
        view.put(
                "findings",
                diagnosis.findings().stream().map(JsonViews::finding).toList());
        return view;
    }

    private static Map<String, Object> finding(Diagnosis.Finding finding) {
        Map<String, Object> view = new LinkedHashMap<>();
        view.put("check", finding.check());
        view.put("severity", word(finding.severity()));
        view.put("message", finding.message());
        return view;
    }

    static Map<String, Object> outcome(String subject, String outcome, Optional<CertificateInfo> certificate) {
        Map<String, Object> view = new LinkedHashMap<>();
        view.put("subject", subject);
        view.put("outcome", outcome);
        certificate.ifPresent(present -> view.put("certificate", of(present)));
        return view;
    }

    /** As a property would spell it. */
    static String word(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    static String text(Instant time) {
        return time.truncatedTo(ChronoUnit.SECONDS).toString();
    }
}
