package dev.greenlock.internal.actuator;

import dev.greenlock.CertifiedKey;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockException;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.RevocationReason;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.name.Printable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpoint;
import org.springframework.lang.Nullable;

/** {@code /actuator/greenlock}. */
@WebEndpoint(id = "greenlock", defaultAccess = Access.READ_ONLY)
@SuppressWarnings("deprecation") // Only Spring's own Nullable makes a parameter optional in both Boot 3.5 and Boot 4.
public final class GreenlockEndpoint {

    private static final long WAIT_SECONDS = 50;

    private final Greenlock greenlock;

    public GreenlockEndpoint(Greenlock greenlock) {
        this.greenlock = greenlock;
    }

    @ReadOperation
    public WebEndpointResponse<Map<String, Object>> sites(@Nullable String after, @Nullable String limit) {
        return answer(() -> {
            int most = EndpointParameters.limit(limit);
            String start = after == null || after.isEmpty() ? null : EndpointParameters.name("after", after);
            List<SiteStatus> sites = greenlock.status(start, most + 1);
            Map<String, Object> page = new LinkedHashMap<>();
            page.put("sites", sites.stream().limit(most).map(JsonViews::of).toList());
            if (sites.size() > most) {
                page.put("next", sites.get(most - 1).subject());
            }
            if (start == null) {
                page.put(
                        "accounts",
                        greenlock.accounts().stream().map(JsonViews::of).toList());
            }
            return new WebEndpointResponse<>(page);
        });
    }

    @ReadOperation
    public WebEndpointResponse<Map<String, Object>> read(@Selector String name, @Selector String view) {
        return answer(() -> switch (view) {
            case "status" ->
                new WebEndpointResponse<>(JsonViews.of(greenlock.status(EndpointParameters.name("name", name))));
            case "diagnosis" ->
                new WebEndpointResponse<>(JsonViews.of(greenlock.diagnose(EndpointParameters.name("name", name))));
            default -> error(400, "There is no view " + Printable.quote(view) + ". Use diagnosis or status.");
        });
    }

    /** One operation for both actions, since Boot takes two with the same selectors for duplicates. */
    @WriteOperation
    public WebEndpointResponse<Map<String, Object>> act(
            @Selector String name, @Selector String action, @Nullable String force, @Nullable String reason) {
        return answer(() -> switch (action) {
            case "renew" -> renew(EndpointParameters.name("name", name), EndpointParameters.force(force));
            case "revoke" -> revoke(EndpointParameters.name("name", name), EndpointParameters.reason(reason));
            default -> error(400, "There is no action " + Printable.quote(action) + ". Use renew or revoke.");
        });
    }

    private WebEndpointResponse<Map<String, Object>> renew(String name, boolean force) {
        RenewalQuery query = RenewalQuery.of(name);
        return await(name, greenlock.renew(force ? query.forced() : query), results -> {
            RenewalResult result = results.get(0);
            return switch (result.outcome()) {
                case RENEWED, NOT_DUE ->
                    new WebEndpointResponse<>(JsonViews.outcome(
                            result.subject(), JsonViews.word(result.outcome()), result.certificate()));
                case DENIED ->
                    error(404, name + ": no site has this name, and the DomainApprover denies it. Check its spelling.");
                case FAILED -> error(409, result.error().orElse(name + ": the renewal failed."));
            };
        });
    }

    private WebEndpointResponse<Map<String, Object>> revoke(String name, RevocationReason reason) {
        return await(
                name,
                greenlock.revoke(name, reason),
                replacement -> new WebEndpointResponse<>(
                        JsonViews.outcome(name, "revoked", replacement.map(CertifiedKey::info))));
    }

    /** Gives up waiting before a proxy's usual minute has passed. The work goes on. */
    private static <T> WebEndpointResponse<Map<String, Object>> await(
            String name, CompletableFuture<T> work, Function<T, WebEndpointResponse<Map<String, Object>>> reply) {
        try {
            return reply.apply(work.get(WAIT_SECONDS, TimeUnit.SECONDS));
        } catch (ExecutionException e) {
            if (e.getCause() instanceof GreenlockException expected) {
                return error(409, expected.getMessage());
            }
            throw new IllegalStateException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return pending(name);
        } catch (TimeoutException e) {
            return pending(name);
        }
    }

    private static WebEndpointResponse<Map<String, Object>> answer(
            Supplier<WebEndpointResponse<Map<String, Object>>> operation) {
        try {
            return operation.get();
        } catch (EndpointParameters.Invalid e) {
            return error(400, String.valueOf(e.getMessage()));
        } catch (GreenlockException e) {
            return error(503, e.getMessage());
        }
    }

    private static WebEndpointResponse<Map<String, Object>> pending(String name) {
        return new WebEndpointResponse<>(JsonViews.outcome(name, "pending", Optional.empty()), 202);
    }

    private static WebEndpointResponse<Map<String, Object>> error(int status, String message) {
        return new WebEndpointResponse<>(Map.of("error", message), status);
    }
}
