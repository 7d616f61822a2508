package dev.greenlock.internal.autoconfigure.server;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.security.cert.X509Certificate;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** {@link ServerUnderTest#endpoints} for any servlet container. */
@RestController
class ServletEndpoints {

    private static final String CLIENT_CHAIN = "jakarta.servlet.request.X509Certificate";

    private final ServerApp.RequestLog log;

    ServletEndpoints(ServerApp.RequestLog log) {
        this.log = log;
    }

    @RequestMapping("/**")
    String echo(HttpServletRequest request) {
        log.paths().add(request.getRequestURI());
        return request.getScheme() + " " + request.getRequestURI();
    }

    @RequestMapping("/client")
    String client(HttpServletRequest request) {
        return request.getAttribute(CLIENT_CHAIN) instanceof X509Certificate[] chain
                ? chain[0].getSerialNumber().toString(16)
                : "anonymous";
    }

    @RequestMapping("/remote")
    String remote(HttpServletRequest request) {
        return request.getRemoteAddr() + ":" + request.getRemotePort();
    }

    @RequestMapping("/mirror")
    void mirror(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.getOutputStream().write(request.getInputStream().readAllBytes());
    }

    @RequestMapping("/large")
    String large(HttpServletRequest request, HttpServletResponse response) {
        response.setHeader("Client", "" + (request.getAttribute(CLIENT_CHAIN) != null));
        return BulkTransferContract.BODY;
    }

    @RequestMapping("/thread")
    String thread() {
        return Thread.currentThread().toString();
    }
}
