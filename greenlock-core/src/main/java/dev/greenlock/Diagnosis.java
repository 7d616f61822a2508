package dev.greenlock;

import java.util.List;

/** What {@link Greenlock#diagnose} found. Not for applications to implement: methods may be added. */
public interface Diagnosis {

    /** The name examined. */
    String name();

    /** One finding for each check that applies to the name. */
    List<Finding> findings();

    /** Whether a finding would hold a first order back. */
    default boolean isBlocked() {
        return findings().stream().anyMatch(finding -> finding.severity() == Severity.BLOCKING);
    }

    /** The result of one check. */
    interface Finding {

        /** Which check: {@code name}, {@code address}, {@code caa}, {@code challenge}, {@code store} or {@code email}. */
        String check();

        /** How much it matters. */
        Severity severity();

        /** What was seen and, unless all is well, the remedy. */
        String message();
    }

    /** How much a finding matters. */
    enum Severity {
        /** Nothing to do. */
        OK,
        /** May make an order fail, but does not stop one. */
        WARNING,
        /** No first order is placed until it is put right. */
        BLOCKING
    }
}
