package dev.greenlock.internal.diagnosis;

import dev.greenlock.Diagnosis;
import dev.greenlock.Diagnosis.Severity;

/** What one check found. */
record Result(String check, Severity severity, String message) implements Diagnosis.Finding {

    static Result ok(String check, String message) {
        return new Result(check, Severity.OK, message);
    }

    static Result warning(String check, String message) {
        return new Result(check, Severity.WARNING, message);
    }

    static Result blocking(String check, String message) {
        return new Result(check, Severity.BLOCKING, message);
    }
}
