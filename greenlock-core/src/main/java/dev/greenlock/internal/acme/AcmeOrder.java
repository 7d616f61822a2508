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
final class AcmeOrder {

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

    private final AcmeConnection connection;
    private final AcmeProblems problems;
    private final ChainDownloader chains;
    private final AcmeAccount account;
    private final OrderRequest request;
    private final PollBackoff backoff;

    AcmeOrder(
            AcmeConnection connection,
            AcmeProblems problems,
            ChainDownloader chains,
            AcmeAccount account,
            OrderRequest request,
            PollBackoff backoff) {
        this.connection = connection;
        this.problems = problems;
        this.chains = chains;
        this.account = account;
        this.request = request;
        this.backoff = backoff;
    }

    CertifiedKey run() {
        State order = place();
        if (order.isFinalized()) {
            // Finalized by a run that was cut short, whose key is lost. Once it is done, the CA makes a new one.
            await(order, Status.PROCESSING, AcmeStep.ORDER);
            order = place();
        }
        if (order.isFinalized()) {
            throw problems.garbage(AcmeStep.ORDER, "it hands back an order that is finalized already");
        }
        if (order.status() == Status.PENDING) {
            new Authorizations(connection, problems, account, request, backoff).complete(order.authorizations());
        }
        KeyPair keys = request.keys().get();
        JSONBuilder csr = new JSONBuilder().putBase64("csr", csr(keys));
        request.listener().beforeFinalize();
        backoff.begin();
        URI certificate = await(finalizeOrder(order, csr, true), Status.PROCESSING, AcmeStep.FINALIZE)
                .certificate();
        if (certificate == null) {
            throw problems.garbage(AcmeStep.FINALIZE, "the order has no certificate");
        }
        backoff.begin();
        return chains.download(account, certificate, keys.getPrivate(), request.names());
    }

    private State place() {
        X509Certificate replaces = request.replaces();
        String id = replaces == null || !connection.directory().hasRenewalInfo() ? null : RenewalInfo.idOf(replaces);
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
        URI url = connection.url(AcmeStep.ORDER, Resource.NEW_ORDER);
        Function<AcmeResponse, State> reader = reply ->
                read(AcmeStep.ORDER, Objects.requireNonNull(reply.location(), "the order has no Location"), reply);
        return backoff.untilKnown(AcmeStep.ORDER, () -> connection.post(AcmeStep.ORDER, account, url, claims, reader));
    }

    /** Does not first ask whether the order is ready: with every name valid, it nearly always is. */
    private State finalizeOrder(State order, JSONBuilder csr, boolean first) {
        try {
            return backoff.untilKnown(
                    AcmeStep.FINALIZE, () -> post(order, order.finalizeUrl(), csr, AcmeStep.FINALIZE));
        } catch (AcmeException e) {
            if (first && e.type().equals("orderNotReady")) {
                await(poll(order, AcmeStep.FINALIZE), Status.PENDING, AcmeStep.FINALIZE);
                return finalizeOrder(order, csr, false);
            }
            if (e.kind() == Kind.UNAVAILABLE && e.type().isEmpty() && e.retryAfter() == null) {
                // Perhaps only the answer was lost, and the certificate is issued and counted.
                State state = poll(order, AcmeStep.FINALIZE);
                if (state.isFinalized()) {
                    return state;
                }
            }
            request.listener().notIssued();
            throw e;
        }
    }

    private State await(State order, Status leaving, AcmeStep step) {
        State state = order;
        while (state.status() == leaving) {
            backoff.await(step);
            state = poll(order, step);
        }
        return state;
    }

    private State poll(State order, AcmeStep step) {
        return backoff.persist(step, () -> post(order, order.url(), null, step));
    }

    private State post(State order, URI url, @Nullable JSONBuilder claims, AcmeStep step) {
        return connection.post(step, account, url, claims, reply -> read(step, order.url(), reply));
    }

    private State read(AcmeStep step, URI url, AcmeResponse reply) {
        JSON order = reply.json();
        Status status = order.get("status").asStatus();
        if (status == Status.INVALID) {
            request.listener().notIssued();
            throw AcmeProblems.errorOf(order, url)
                    .map(problem -> problems.refused(step, 0, problem, null))
                    .orElseGet(() -> problems.garbage(step, "the order is invalid, with no reason given"));
        }
        if (step != AcmeStep.ORDER || status == Status.PROCESSING) {
            backoff.note(reply);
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
