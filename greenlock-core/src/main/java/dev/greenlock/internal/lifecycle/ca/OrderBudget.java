package dev.greenlock.internal.lifecycle.ca;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertificateInfo;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Charges one order to the CA's limits. Each use is written down before it happens and refunded if it did not, so a
 * crash at any point counts against us and never in our favour. Used by one thread.
 */
public final class OrderBudget {

    /** Renewing such certificates on time would alone pass a weekly limit, so their CA cannot have one. */
    private static final Duration TOO_SHORT_TO_COUNT = Duration.ofDays(6);

    /** The limits that count placing the order, and the two kinds that count its certificate. */
    record Charges(List<TokenBuckets.Limit> order, List<TokenBuckets.Limit> domains, TokenBuckets.Limit duplicates) {

        List<TokenBuckets.Limit> certificate() {
            return Stream.concat(Stream.of(duplicates), domains.stream()).toList();
        }
    }

    private final TokenBuckets buckets;
    private final WorkerPools workers;
    private final List<String> names;
    private final Function<List<String>, List<TokenBuckets.Limit>> validations;
    private final Charges withoutReplaces;
    private Charges charges;

    private List<TokenBuckets.Limit> forOrder = List.of();
    private List<TokenBuckets.Limit> forValidations = List.of();
    private List<TokenBuckets.Limit> forCertificate = List.of();
    private List<TokenBuckets.Limit> reserved = List.of();
    private CompletableFuture<?> refunding = completedFuture(true);

    OrderBudget(
            TokenBuckets buckets,
            WorkerPools workers,
            List<String> names,
            Function<List<String>, List<TokenBuckets.Limit>> validations,
            Charges charges,
            Charges withoutReplaces) {
        this.buckets = buckets;
        this.workers = workers;
        this.names = names;
        this.validations = validations;
        this.withoutReplaces = withoutReplaces;
        this.charges = charges;
    }

    /** Throws {@link OrderDeferredException} rather than begin an order that could not be finished. */
    public void checkAvailable() {
        unreserved().forEach(buckets::check);
        validations.apply(names).forEach(buckets::check);
    }

    /** Reserves room under the domains, or other sites could use it up while this order is on its way to the CA. */
    public void beforeOrder() {
        if (reserved.isEmpty()) {
            reserved = take(charges.domains());
        }
        if (forOrder.isEmpty()) {
            forOrder = take(charges.order());
        }
    }

    public void beforeOrderWithoutReplaces() {
        charges = withoutReplaces;
        checkAvailable();
        beforeOrder();
    }

    /** Each validation counts as failed until it has succeeded. */
    public void beforeValidation(List<String> validated) {
        forValidations = take(validations.apply(validated));
    }

    /** The refund is written while the order goes on. */
    public void validated() {
        refunding = refund(forValidations);
        forValidations = List.of();
    }

    public void beforeFinalize() {
        take(unreserved());
        forCertificate = charges.certificate();
        reserved = List.of();
    }

    /** Gives back the room of an order that has ended, in whatever way, before it was finalized. */
    public void releaseReserved() {
        refund(reserved).join();
        reserved = List.of();
    }

    private List<TokenBuckets.Limit> unreserved() {
        return reserved.isEmpty() ? charges.certificate() : List.of(charges.duplicates());
    }

    /** For an order that an earlier attempt has finalized, and paid for. */
    public void resume() {
        forCertificate = charges.certificate();
    }

    public void issued(CertificateInfo certificate) {
        if (Lifetime.of(certificate).length().compareTo(TOO_SHORT_TO_COUNT) < 0) {
            notIssued();
        }
        refunding.join();
    }

    /** Or four faults of the CA's would lock the site out for days. */
    public void notIssued() {
        refund(forCertificate).join();
        forCertificate = List.of();
    }

    /**
     * A fault of the CA's costs nothing: Let's Encrypt hands an unfinished order back, and does not count it again. What
     * our own shutdown cut short stays counted, since that may be a crash loop.
     */
    public void failed(AcmeException failure) {
        if (workers.isClosed()) {
            return;
        }
        List<TokenBuckets.Limit> unused = new ArrayList<>(forValidations);
        unused.removeAll(validations.apply(failure.failedNames()));
        if (failure.kind() == AcmeException.Kind.UNAVAILABLE && forCertificate.isEmpty()) {
            unused.addAll(forOrder);
        }
        CompletableFuture.allOf(refunding, refund(unused)).join();
    }

    /** All or none. A site may have a hundred names, so they are written side by side. */
    private List<TokenBuckets.Limit> take(List<TokenBuckets.Limit> limits) {
        Queue<TokenBuckets.Limit> taken = new ConcurrentLinkedQueue<>();
        try {
            each(limits, limit -> {
                        buckets.take(limit);
                        taken.add(limit);
                    })
                    .join();
            return limits;
        } catch (CompletionException e) {
            refund(List.copyOf(taken)).join();
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    /** Never fails: counting too much is safe, and the order's own outcome matters more. */
    private CompletableFuture<?> refund(List<TokenBuckets.Limit> limits) {
        return each(limits, buckets::refund).handle((done, error) -> true);
    }

    private CompletableFuture<Void> each(List<TokenBuckets.Limit> limits, Consumer<TokenBuckets.Limit> write) {
        return CompletableFuture.allOf(limits.stream()
                .filter(limit -> limit.capacity() > 0)
                .map(limit -> workers.run(workers.writes, () -> write.accept(limit)))
                .toArray(CompletableFuture[]::new));
    }
}
