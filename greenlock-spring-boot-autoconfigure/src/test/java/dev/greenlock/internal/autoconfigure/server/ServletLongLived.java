package dev.greenlock.internal.autoconfigure.server;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.mvc.method.annotation.ResponseBodyEmitter;
import org.springframework.web.socket.TextMessage;
import org.springframework.web.socket.WebSocketSession;
import org.springframework.web.socket.config.annotation.EnableWebSocket;
import org.springframework.web.socket.config.annotation.WebSocketConfigurer;
import org.springframework.web.socket.config.annotation.WebSocketHandlerRegistry;
import org.springframework.web.socket.handler.TextWebSocketHandler;

/** {@link ServerUnderTest#longLived} for any servlet container. */
@EnableWebSocket
@RestController
class ServletLongLived implements WebSocketConfigurer, ServerUnderTest.LongLived {

    private final ResponseBodyEmitter stream = new ResponseBodyEmitter(-1L);

    @GetMapping("/stream")
    ResponseBodyEmitter stream() {
        return stream;
    }

    @Override
    public void send(String text) {
        try {
            stream.send(text);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void registerWebSocketHandlers(WebSocketHandlerRegistry registry) {
        registry.addHandler(
                new TextWebSocketHandler() {
                    @Override
                    protected void handleTextMessage(WebSocketSession session, TextMessage message) throws IOException {
                        session.sendMessage(message);
                    }
                },
                "/echo");
    }
}
