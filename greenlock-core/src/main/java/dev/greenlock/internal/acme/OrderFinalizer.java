package dev.greenlock.internal.acme;

import dev.greenlock.internal.acme.AcmeException.Fault;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.acme.AcmeOrder.State;
import dev.greenlock.internal.name.Names;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.toolbox.JSONBuilder;
import org.shredzone.acme4j.util.CSRBuilder;
import org.xbill.DNS.Address;

/** Takes a validated order to the address of its certificate, and knows whether one may exist. Used once. */
final class OrderFinalizer {

    private static final AcmeStep STEP = AcmeStep.FINALIZE;

    /** Long enough for the {@code Retry-After: 3} that Let's Encrypt gives while it signs. */
    private static final Duration PROCESSING_LIMIT = Duration.ofMillis(3500);

    private final AcmeSession session;
    private final AcmeAccount account;
    private final PendingOrder order;
    private final OrderListener listener;

    /** Whether the CA has taken a request to finalize, or may have since the last look at the order. */
    private boolean mayBeIssued;
    /** Whether an order that looks ready proves nothing, as when such a request may still be on its way. */
    private boolean statusMayBeStale;

    private boolean pollFirst;

    OrderFinalizer(AcmeSession session, AcmeAccount account, PendingOrder order, OrderListener listener) {
        this.session = session;
        this.account = account;
        this.order = order;
        this.listener = listener;
    }

    /** Does not first ask whether the order is ready: with every name valid, it nearly always is. */
    URI finish(URI finalizeUrl, Duration phaseLimit) {
        return certificateOf(() -> awaitSigning(submit(finalizeUrl, phaseLimit)));
    }

    /** Carries on where another run stopped. */
    URI resume() {
        mayBeIssued = true;
        return certificateOf(() -> {
            State state = pollUnlessGone();
            return state.status() == Status.READY ? awaitSigning(submit(state.finalizeUrl(), PROCESSING_LIMIT)) : state;
        });
    }

    private URI certificateOf(Supplier<State> steps) {
        try {
            State state = steps.get().unlessInvalid();
            if (state.status() != Status.VALID) {
                mayBeIssued = true;
                throw processing(state.retryAfter());
            }
            if (state.certificate() == null) {
                throw session.problems().garbage(STEP, "the order has no certificate");
            }
            return state.certificate();
        } catch (AcmeException e) {
            if (!mayBeIssued) {
                listener.notIssued();
            }
            throw e;
        }
    }

    private State submit(URI finalizeUrl, Duration phaseLimit) {
        JSONBuilder csr = new JSONBuilder().putBase64("csr", csr());
        PollBackoff backoff = new PollBackoff(session.connection(), STEP, phaseLimit);
        while (true) {
            State state = send(finalizeUrl, csr);
            if (state.status() != Status.PENDING) {
                return state;
            }
            pollFirst = true;
            backoff.holdFor(state.retryAfter());
            backoff.await();
        }
    }

    private State send(URI finalizeUrl, JSONBuilder csr) {
        try {
            return session.retrying(STEP, () -> attempt(finalizeUrl, csr));
        } catch (AcmeException e) {
            if (mayBeIssued
                    && e.fault() != Fault.TIMEOUT
                    && session.stillAskedBy(e).isZero()) {
                // The last try may have gone through, or be refused only because an earlier one did.
                State state = lastPoll(e);
                if (state.isFinalized() || state.status() == Status.INVALID) {
                    return state;
                }
                // The CA refuses this very request, so a copy that is still on its way fares no better.
                mayBeIssued &= e.kind() != Kind.REJECTED || e.type().equals("orderNotReady");
            }
            throw e;
        }
    }

    private State attempt(URI finalizeUrl, JSONBuilder csr) {
        if (pollFirst) {
            State state = request(order.url(), null);
            if (state.status() != Status.READY) {
                return state;
            }
            pollFirst = false;
        }
        try {
            return request(finalizeUrl, csr);
        } catch (AcmeException e) {
            // Not ready yet, or no longer: only the order can tell, and a replica that lags shows it as ready.
            boolean notReady = e.type().equals("orderNotReady");
            if (notReady || e.mayHaveTakenEffect()) {
                pollFirst = true;
                mayBeIssued = true;
                statusMayBeStale |= notReady || !e.isCasOwnAnswer();
            }
            throw notReady ? e.as(Fault.PASSING) : e;
        }
    }

    private State lastPoll(AcmeException failure) {
        try {
            return request(order.url(), null);
        } catch (AcmeException e) {
            throw failure;
        }
    }

    private State awaitSigning(State submitted) {
        PollBackoff backoff = new PollBackoff(session.connection(), STEP, PROCESSING_LIMIT);
        State state = submitted;
        // The CA has taken the request, so an order that looks ready comes from a replica that lags.
        statusMayBeStale = true;
        while (state.status() != Status.VALID && state.status() != Status.INVALID) {
            mayBeIssued = true;
            backoff.holdFor(state.retryAfter());
            if (backoff.isOver()) {
                break;
            }
            backoff.pause();
            state = poll();
        }
        return state;
    }

    private State pollUnlessGone() {
        try {
            return poll();
        } catch (AcmeException e) {
            // Only the CA's own word counts: a gateway that has lost its route says 404 too.
            if (e.fault() == Fault.LAGGING && e.isCasOwnAnswer()) {
                mayBeIssued = false;
                throw new AcmeException(
                        Kind.UNAVAILABLE, STEP.failed() + "the CA no longer has the order. A new one is placed.");
            }
            throw e;
        }
    }

    private State poll() {
        return session.retrying(STEP, () -> request(order.url(), null));
    }

    private State request(URI url, @Nullable JSONBuilder csr) {
        AcmeStep step = csr == null ? AcmeStep.ORDER_STATUS : STEP;
        State state = session.postOnce(
                step, account, url, csr, reply -> State.of(STEP, order.url(), reply, session.problems()));
        mayBeIssued = state.isFinalized() || (statusMayBeStale && state.status() != Status.INVALID);
        return state;
    }

    private AcmeException processing(@Nullable Duration retryAfter) {
        return new AcmeException(
                Kind.PROCESSING,
                "the CA has taken the order and is still signing. The certificate is collected when it is ready.",
                0,
                "",
                retryAfter == null ? null : session.connection().now().plus(retryAfter),
                List.of());
    }

    /** With no common name: it holds 64 characters at most, and a CA that wants one takes the first name. */
    private byte[] csr() {
        try {
            CSRBuilder csr = new CSRBuilder();
            for (String name : order.names()) {
                if (Names.isIpAddress(name)) {
                    csr.addIP(Address.getByAddress(name));
                } else {
                    csr.addDomain(name);
                }
            }
            csr.sign(order.keys());
            return csr.getEncoded();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
