package dev.greenlock.internal.actuator;

import dev.greenlock.RevocationReason;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the endpoint's parameters. They arrive as text, since Boot's own 400 would not give the remedy. */
final class EndpointParameters {

    private static final int USUAL_LIMIT = 100;
    private static final int MOST = 1000;

    /** A parameter that cannot be used. */
    static final class Invalid extends RuntimeException {

        private static final long serialVersionUID = 1L;

        Invalid(String message) {
            super(message);
        }
    }

    private EndpointParameters() {}

    static String name(String parameter, String text) {
        try {
            return Names.normalize(text);
        } catch (IllegalArgumentException e) {
            throw new Invalid(parameter + ": " + Printable.cause(e));
        }
    }

    static int limit(@Nullable String text) {
        if (text == null) {
            return USUAL_LIMIT;
        }
        int limit = text.matches("[0-9]{1,4}") ? Integer.parseInt(text) : 0;
        if (limit < 1 || limit > MOST) {
            throw new Invalid("limit is " + Printable.quote(text) + ". Give a number from 1 to " + MOST + ".");
        }
        return limit;
    }

    static boolean force(@Nullable String text) {
        if (text != null && !text.equalsIgnoreCase("true") && !text.equalsIgnoreCase("false")) {
            throw new Invalid("force is " + Printable.quote(text) + ". Give true or false.");
        }
        return Boolean.parseBoolean(text);
    }

    /** It has no default, so that a bare POST revokes nothing. */
    static RevocationReason reason(@Nullable String text) {
        for (RevocationReason reason : RevocationReason.values()) {
            if (JsonViews.word(reason).equalsIgnoreCase(text) || reason.name().equalsIgnoreCase(text)) {
                return reason;
            }
        }
        throw new Invalid("reason is " + (text == null ? "missing" : Printable.quote(text)) + ". Give one of "
                + Stream.of(RevocationReason.values()).map(JsonViews::word).collect(Collectors.joining(", ")) + ".");
    }
}
