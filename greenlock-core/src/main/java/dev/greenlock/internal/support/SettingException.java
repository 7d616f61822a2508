package dev.greenlock.internal.support;

import dev.greenlock.GreenlockException;
import org.jspecify.annotations.Nullable;

/** A setting that cannot work. At start-up it is shown as Boot's failure report: the problem, then the remedy. */
public final class SettingException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    private final String problem;
    private final String remedy;

    /** Both are whole sentences, and one of them names the property. */
    public SettingException(String problem, String remedy) {
        this(problem, remedy, null);
    }

    public SettingException(String problem, String remedy, @Nullable Throwable cause) {
        super(problem + " " + remedy, cause);
        this.problem = problem;
        this.remedy = remedy;
    }

    public String problem() {
        return problem;
    }

    public String remedy() {
        return remedy;
    }
}
