package dev.greenlock;

/**
 * Decides whether a name that no configured or added site covers may have a certificate. Declare one as a bean;
 * without one, every such name is denied.
 *
 * <p>Anyone on the internet chooses the name, so allow only names that you know. The approver is asked before the
 * store is read and again before each renewal. It runs on Greenlock's own threads, several at once, and is interrupted
 * after {@code greenlock.on-demand.approver-timeout}.
 */
@FunctionalInterface
public interface DomainApprover {

    /**
     * Decides one name. A denial refuses a visitor, and at renewal lets the certificate lapse. An exception or a
     * time-out is no decision: what is in service stays there, and nothing is ordered.
     */
    Approval approve(ApprovalRequest request);
}
