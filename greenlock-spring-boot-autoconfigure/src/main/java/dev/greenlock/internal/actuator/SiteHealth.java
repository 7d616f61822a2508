package dev.greenlock.internal.actuator;

import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.admin.MonitoringView;
import java.time.Clock;
import java.time.Instant;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The health indicator's verdict, free of the Health type, which Boot 4 moved. It reads only memory. */
public final class SiteHealth {

    /** Boot's aggregate ignores a status that it does not know, and answers it with 200. */
    private static final String WARNING = "WARNING";

    private static final int MOST_LISTED = 20;

    /** A status code, and the details to show with it. */
    public record Verdict(String status, Map<String, Object> details) {}

    private record Problem(SiteStatus site, CertificateHealth health) {

        boolean isDown() {
            return health == CertificateHealth.EXPIRED || health == CertificateHealth.MISSING;
        }

        Map<String, Object> view() {
            Map<String, Object> view = new LinkedHashMap<>();
            view.put("subject", site.subject());
            view.put("state", JsonViews.word(health));
            site.certificate().ifPresent(certificate -> view.put("notAfter", JsonViews.text(certificate.notAfter())));
            if (!site.omittedNames().isEmpty()) {
                view.put("omittedNames", site.omittedNames());
            }
            site.lastError().ifPresent(error -> view.put("lastError", error));
            return view;
        }
    }

    private final MonitoringView monitoring;
    private final Clock clock;
    private final boolean withoutCa;

    /** @param withoutCa whether this is a test that orders nothing, where a missing certificate is no fault */
    public SiteHealth(MonitoringView monitoring, Clock clock, boolean withoutCa) {
        this.monitoring = monitoring;
        this.clock = clock;
        this.withoutCa = withoutCa;
    }

    public Verdict check() {
        if (withoutCa) {
            return new Verdict("UNKNOWN", Map.of("reason", "This test has not asked for a CA."));
        }
        Instant now = clock.instant();
        List<SiteStatus> sites = monitoring.configured();
        List<Problem> problems = sites.stream()
                .map(site -> new Problem(site, CertificateHealth.of(site, now)))
                .filter(problem -> problem.health() != CertificateHealth.GOOD)
                .sorted(Comparator.comparing(Problem::health).reversed())
                .toList();
        long overdue = monitoring.overdueOnDemand();

        Map<String, Object> details = new LinkedHashMap<>();
        details.put("sites", sites.size());
        details.put("sitesWithProblems", problems.size());
        details.put(
                "problems",
                problems.stream().limit(MOST_LISTED).map(Problem::view).toList());
        details.put("onDemandOverdue", overdue);
        details.put("onDemandPartial", monitoring.partialOnDemand());
        if (problems.stream().anyMatch(Problem::isDown)) {
            return new Verdict("DOWN", details);
        }
        return new Verdict(problems.isEmpty() && overdue == 0 ? "UP" : WARNING, details);
    }
}
