package dev.greenlock.internal.acme;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.name.Names;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.connector.Resource;
import org.shredzone.acme4j.toolbox.JSON;
import org.shredzone.acme4j.toolbox.JSONBuilder;
import org.shredzone.acme4j.util.CSRBuilder;
import org.xbill.DNS.Address;

/** One order, from placing it to its certificate. Used by one thread. */
final class Order {

    private record State(
            URI url,
            Status status,
            List<URI> authorizations,
            URI finalizeUrl,
            @Nullable URI certificate) {

        boolean isFinalized() {
            return status == Status.PROCESSING || status == Status.VALID;
        }
    }

    private final Wire wire;
    private final Problems problems;
    private final Chains chains;
    private final AcmeAccount account;
    private final OrderRequest request;
    private final Pace pace;

    Order(Wire wire, Problems problems, Chains chains, AcmeAccount account, OrderRequest request, Pace pace) {
        this.wire = wire;
        this.problems = problems;
        this.chains = chains;
        this.account = account;
        this.request = request;
        this.pace = pace;
    }

    CertifiedKey run() {
        State order = place();
        if (order.isFinalized()) {
            // Finalized by a run that was cut short, whose key is lost. Once it is done, the CA makes a new one.
            await(order, Status.PROCESSING, Step.ORDER);
            order = place();
        }
        if (order.isFinalized()) {
            throw problems.garbage(Step.ORDER, "it hands back an order that is finalized already");
        }
        if (order.status() == Status.PENDING) {
            new Authorizations(wire, problems, account, request, pace).complete(order.authorizations());
        }
        KeyPair keys = request.keys().get();
        JSONBuilder csr = new JSONBuilder().putBase64("csr", csr(keys));
        request.listener().beforeFinalize();
        pace.begin();
        URI certificate = await(finalizeOrder(order, csr, true), Status.PROCESSING, Step.FINALIZE)
                .certificate();
        if (certificate == null) {
            throw problems.garbage(Step.FINALIZE, "the order has no certificate");
        }
        pace.begin();
        return chains.download(account, certificate, keys.getPrivate(), request.names());
    }

    private State place() {
        X509Certificate replaces = request.replaces();
        String id = replaces == null || !wire.directory().hasRenewalInfo() ? null : RenewalInfo.idOf(replaces);
        try {
            return place(id);
        } catch (AcmeException e) {
            // Replaced already, another account's, or with no name in common: CAs differ in how they say so.
            boolean refused = e.kind() == Kind.REJECTED || (e.kind() == Kind.ACCOUNT_GONE && !e.isUnknown());
            if (id == null || !refused) {
                throw e;
            }
            request.listener().beforeOrderWithoutReplaces();
            return place(null);
        }
    }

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
        URI url = wire.url(Step.ORDER, Resource.NEW_ORDER);
        Function<Reply, State> reader =
                reply -> read(Step.ORDER, Objects.requireNonNull(reply.location(), "the order has no Location"), reply);
        return pace.untilKnown(Step.ORDER, () -> wire.post(Step.ORDER, account, url, claims, reader));
    }

    /** Does not first ask whether the order is ready: with every name valid, it nearly always is. */
    private State finalizeOrder(State order, JSONBuilder csr, boolean first) {
        try {
            return pace.untilKnown(Step.FINALIZE, () -> post(order, order.finalizeUrl(), csr, Step.FINALIZE));
        } catch (AcmeException e) {
            if (first && e.type().equals("orderNotReady")) {
                await(poll(order, Step.FINALIZE), Status.PENDING, Step.FINALIZE);
                return finalizeOrder(order, csr, false);
            }
            if (e.kind() == Kind.UNAVAILABLE && e.type().isEmpty() && e.retryAfter() == null) {
                // Perhaps only the answer was lost, and the certificate is issued and counted.
                State state = poll(order, Step.FINALIZE);
                if (state.isFinalized()) {
                    return state;
                }
            }
            request.listener().notIssued();
            throw e;
        }
    }

    private State await(State order, Status leaving, Step step) {
        State state = order;
        while (state.status() == leaving) {
            pace.await(step);
            state = poll(order, step);
        }
        return state;
    }

    private State poll(State order, Step step) {
        return pace.persist(step, () -> post(order, order.url(), null, step));
    }

    private State post(State order, URI url, @Nullable JSONBuilder claims, Step step) {
        return wire.post(step, account, url, claims, reply -> read(step, order.url(), reply));
    }

    private State read(Step step, URI url, Reply reply) {
        JSON order = reply.json();
        Status status = order.get("status").asStatus();
        if (status == Status.INVALID) {
            request.listener().notIssued();
            throw Problems.errorOf(order, url)
                    .map(problem -> problems.refused(step, 0, problem, null))
                    .orElseGet(() -> problems.garbage(step, "the order is invalid, with no reason given"));
        }
        if (step != Step.ORDER || status == Status.PROCESSING) {
            pace.note(reply);
        }
        return new State(
                url,
                status,
                order.get("authorizations").asArray().stream()
                        .map(JSON.Value::asURI)
                        .toList(),
                order.get("finalize").asURI(),
                order.get("certificate").map(JSON.Value::asURI).orElse(null));
    }

    /** With no common name: it holds 64 characters at most, and a CA that wants one takes the first name. */
    private byte[] csr(KeyPair keys) {
        try {
            CSRBuilder csr = new CSRBuilder();
            for (String name : request.names()) {
                if (Names.isIpAddress(name)) {
                    csr.addIP(Address.getByAddress(name));
                } else {
                    csr.addDomain(name);
                }
            }
            csr.sign(keys);
            return csr.getEncoded();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
