package dev.greenlock.internal.lifecycle.site;

import dev.greenlock.GreenlockException;
import org.jspecify.annotations.Nullable;

/** The approver gave no answer, which is no denial. */
public final class ApproverFailedException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    ApproverFailedException(String what, @Nullable Throwable cause) {
        super("nothing was ordered, since the DomainApprover " + what, cause);
    }
}
