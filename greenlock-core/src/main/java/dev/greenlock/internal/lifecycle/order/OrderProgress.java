package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.internal.acme.OrderListener;
import dev.greenlock.internal.lifecycle.ca.OrderBudget;
import java.util.List;

/** Does what must be done before each step of an order at the CA. */
final class OrderProgress implements OrderListener {

    private final OrderBudget budget;
    private final Runnable requireLease;

    OrderProgress(OrderBudget budget, Runnable requireLease) {
        this.budget = budget;
        this.requireLease = requireLease;
    }

    @Override
    public void beforeOrderWithoutReplaces() {
        budget.beforeOrderWithoutReplaces();
    }

    @Override
    public void beforeValidation(List<String> names) {
        budget.beforeValidation(names);
    }

    @Override
    public void beforeFinalize() {
        budget.validated();
        requireLease.run();
        budget.beforeFinalize();
    }

    @Override
    public void notIssued() {
        budget.notIssued();
    }
}
