package dev.greenlock.internal.diagnosis;

import dev.greenlock.Diagnosis;
import dev.greenlock.Diagnosis.Severity;

/** What one check found. */
record CheckResult(String check, Severity severity, String message) implements Diagnosis.Finding {

    static CheckResult ok(String check, String message) {
        return new CheckResult(check, Severity.OK, message);
    }

    static CheckResult warning(String check, String message) {
        return new CheckResult(check, Severity.WARNING, message);
    }

    static CheckResult blocking(String check, String message) {
        return new CheckResult(check, Severity.BLOCKING, message);
    }
}
