package dev.greenlock.internal.server.netty;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.http.DirectResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServerResponse;

/** Sends what the router has decided on. */
final class DirectResponses {

    private DirectResponses() {}

    /** @param closing ends the wait early, with a 503 */
    static Mono<Void> send(
            CompletableFuture<Optional<DirectResponse>> decision, HttpServerResponse response, Mono<Void> closing) {
        Mono<DirectResponse> direct = Mono.fromFuture(decision, true).map(Optional::orElseThrow);
        return (decision.isDone() ? direct : direct.takeUntilOther(closing).defaultIfEmpty(DirectResponse.BUSY))
                .flatMap(found -> write(found, response));
    }

    private static Mono<Void> write(DirectResponse direct, HttpServerResponse response) {
        byte[] body = direct.body().getBytes(UTF_8);
        response.status(direct.status());
        direct.headers().forEach(response::header);
        response.header(HttpHeaderNames.CONTENT_LENGTH, Integer.toString(body.length));
        return response.sendByteArray(Mono.just(body)).then();
    }
}
