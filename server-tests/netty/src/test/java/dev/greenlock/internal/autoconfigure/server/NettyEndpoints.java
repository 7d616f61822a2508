package dev.greenlock.internal.autoconfigure.server;

import java.net.InetSocketAddress;
import java.security.cert.X509Certificate;
import org.springframework.context.annotation.Import;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** {@link ServerUnderTest#endpoints} for WebFlux. */
@RestController
@Import(NettySetup.class)
class NettyEndpoints {

    private final ServerApp.RequestLog log;

    NettyEndpoints(ServerApp.RequestLog log) {
        this.log = log;
    }

    @RequestMapping("/**")
    String echo(ServerHttpRequest request) {
        log.paths().add(request.getURI().getRawPath());
        return request.getURI().getScheme() + " " + request.getURI().getRawPath();
    }

    @RequestMapping("/client")
    String client(ServerHttpRequest request) {
        X509Certificate[] chain = request.getSslInfo().getPeerCertificates();
        return chain == null ? "anonymous" : chain[0].getSerialNumber().toString(16);
    }

    @RequestMapping("/remote")
    String remote(ServerHttpRequest request) {
        InetSocketAddress remote = request.getRemoteAddress();
        return remote.getAddress().getHostAddress() + ":" + remote.getPort();
    }

    @RequestMapping("/mirror")
    Mono<Void> mirror(ServerHttpRequest request, ServerHttpResponse response) {
        return request.getBody().collectList().flatMap(body -> response.writeWith(Flux.fromIterable(body)));
    }

    @RequestMapping("/large")
    String large(ServerHttpRequest request, ServerHttpResponse response) {
        response.getHeaders().set("Client", "" + (request.getSslInfo().getPeerCertificates() != null));
        return BulkTransferContract.BODY;
    }
}
