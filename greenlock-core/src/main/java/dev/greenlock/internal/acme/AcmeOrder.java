package dev.greenlock.internal.acme;

import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.acme.http.AcmeResponse;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.connector.Resource;
import org.shredzone.acme4j.toolbox.JSON;
import org.shredzone.acme4j.toolbox.JSONBuilder;

/** One order, from placing it until its names are validated. Used by one thread. */
final class AcmeOrder {

    /**
     * An order as the CA last showed it.
     *
     * @param expires by the local clock
     * @param failure why it is invalid, if it is
     */
    record State(
            URI url,
            Status status,
            List<URI> authorizations,
            URI finalizeUrl,
            @Nullable URI certificate,
            Instant expires,
            @Nullable Duration retryAfter,
            @Nullable AcmeException failure) {

        /** Let's Encrypt's, for a CA that gives none, or one that has passed. */
        private static final Duration USUAL_LIFETIME = Duration.ofDays(7);

        static State of(AcmeStep step, URI url, AcmeResponse reply, AcmeProblems problems) {
            JSON order = reply.json();
            Status status = order.get("status").asStatus();
            if (status == Status.INVALID) {
                AcmeException failure = problems.invalidOrder(step, order, url);
                return new State(url, status, List.of(), url, null, reply.receivedAt(), null, failure);
            }
            Duration lifetime = order.get("expires")
                    .map(time -> reply.until(time.asInstant()))
                    .filter(left -> !left.isNegative())
                    .orElse(USUAL_LIFETIME);
            return new State(
                    url,
                    status,
                    order.get("authorizations").asArray().stream()
                            .map(JSON.Value::asURI)
                            .toList(),
                    order.get("finalize").asURI(),
                    order.get("certificate").map(JSON.Value::asURI).orElse(null),
                    reply.receivedAt().plus(lifetime),
                    reply.retryAfter(),
                    null);
        }

        boolean isFinalized() {
            return status == Status.PROCESSING || status == Status.VALID;
        }

        State unlessInvalid() {
            if (failure != null) {
                throw failure;
            }
            return this;
        }
    }

    private final AcmeSession session;
    private final AcmeAccount account;
    private final OrderRequest request;
    private final Duration phaseLimit;

    AcmeOrder(AcmeSession session, AcmeAccount account, OrderRequest request, Duration phaseLimit) {
        this.session = session;
        this.account = account;
        this.request = request;
        this.phaseLimit = phaseLimit;
    }

    /** The order as it was placed, once all its names are valid. */
    State validate() {
        requireProfile();
        // Nobody waits for a renewal, and the CA may still trust its names.
        int authorizations = request.neededBy() == null ? request.names().size() : 0;
        State order =
                session.connection().preparingFor(authorizations, AcmeStep.ORDER, session.priority(), this::place);
        if (order.isFinalized()) {
            // Finalized by a run whose key is lost. Once it is done, the CA makes a new one.
            awaitEnd(order);
            order = place();
        }
        if (order.isFinalized()) {
            throw session.problems().garbage(AcmeStep.ORDER, "it hands back an order that is finalized already");
        }
        if (order.status() == Status.PENDING) {
            URI url = order.url();
            new Authorizations(session, account, request, phaseLimit)
                    .complete(order.authorizations(), () -> look(url).status() == Status.READY);
        }
        return order;
    }

    private void requireProfile() {
        Set<String> profiles = session.directory().profiles();
        if (request.profile() != null && !profiles.contains(request.profile())) {
            throw new AcmeException(
                    Kind.REJECTED,
                    "the CA has no profile " + Printable.quote(request.profile())
                            + ". Remove greenlock.acme.profile, or the site's profile"
                            + (profiles.isEmpty()
                                    ? ""
                                    : ", or set it to one of " + Printable.line(new TreeSet<>(profiles).toString()))
                            + ".");
        }
    }

    private State place() {
        X509Certificate replaces = request.replaces();
        String id = replaces == null || !session.directory().hasRenewalInfo() ? null : RenewalInfo.idOf(replaces);
        try {
            return place(id);
        } catch (AcmeException e) {
            // Replaced already, another account's, or with no name in common: CAs differ in how they say so.
            boolean refused = e.kind() == Kind.REJECTED
                    || (e.kind() == Kind.ACCOUNT_GONE && !e.type().equals("accountDoesNotExist"));
            if (id == null || !refused) {
                throw e;
            }
            request.listener().beforeOrderWithoutReplaces();
            return place(null);
        }
    }

    /** Safe to repeat: an order whose answer is lost is never finalized, and Let's Encrypt hands it back. */
    private State place(@Nullable String replaces) {
        JSONBuilder claims = new JSONBuilder()
                .array(
                        "identifiers",
                        request.names().stream()
                                .map(name -> Map.of("type", Names.isIpAddress(name) ? "ip" : "dns", "value", name))
                                .toList());
        if (request.profile() != null) {
            claims.put("profile", request.profile());
        }
        if (replaces != null) {
            claims.put("replaces", replaces);
        }
        URI url = session.url(AcmeStep.ORDER, Resource.NEW_ORDER);
        return session.post(
                        AcmeStep.ORDER,
                        account,
                        url,
                        claims,
                        reply -> read(Objects.requireNonNull(reply.location(), "the order has no Location"), reply))
                .unlessInvalid();
    }

    private void awaitEnd(State order) {
        PollBackoff backoff = new PollBackoff(session.connection(), AcmeStep.ORDER, phaseLimit);
        State state = order;
        while (state.status() == Status.PROCESSING) {
            backoff.holdFor(state.retryAfter());
            backoff.await();
            state = look(order.url());
        }
    }

    private State look(URI url) {
        return session.post(AcmeStep.ORDER_STATUS, account, url, null, reply -> read(url, reply));
    }

    private State read(URI url, AcmeResponse reply) {
        return State.of(AcmeStep.ORDER, url, reply, session.problems());
    }
}
