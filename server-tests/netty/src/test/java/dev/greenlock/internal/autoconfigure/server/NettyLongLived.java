package dev.greenlock.internal.autoconfigure.server;

import java.util.Map;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.reactive.HandlerMapping;
import org.springframework.web.reactive.handler.SimpleUrlHandlerMapping;
import org.springframework.web.reactive.socket.WebSocketHandler;
import org.springframework.web.reactive.socket.WebSocketMessage;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** {@link ServerUnderTest#longLived} for WebFlux. */
@RestController
class NettyLongLived implements ServerUnderTest.LongLived {

    private final Sinks.Many<String> stream = Sinks.many().unicast().onBackpressureBuffer();

    @GetMapping("/stream")
    Flux<String> stream() {
        return stream.asFlux();
    }

    @Override
    public void send(String text) {
        stream.tryEmitNext(text).orThrow();
    }

    @Bean
    HandlerMapping echo() {
        WebSocketHandler echo = session -> session.send(session.receive().map(WebSocketMessage::retain));
        return new SimpleUrlHandlerMapping(Map.of("/echo", echo), -1);
    }
}
