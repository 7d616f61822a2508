package dev.greenlock.localca;

import java.net.URI;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A refusal or a failed validation, which the client sees as a problem document (RFC 8555, section 6.7). */
final class Problem extends RuntimeException {

    private static final long serialVersionUID = 1;

    private final int status;
    private final transient Map<String, Object> document;
    private final transient Map<String, String> headers = new LinkedHashMap<>();

    Problem(int status, String type, String detail) {
        super(detail, null, false, false);
        this.status = status;
        this.document = Json.object(
                "type",
                type.contains(":") ? type : "urn:ietf:params:acme:error:" + type,
                "detail",
                detail,
                "status",
                status);
    }

    static Problem malformed(String detail) {
        return new Problem(400, "malformed", detail);
    }

    static Problem unauthorized(String detail) {
        return new Problem(403, "unauthorized", detail);
    }

    /** Let's Encrypt's words. There is no Retry-After, as waiting does not help. */
    static Problem paused(List<String> names, URI unpause) {
        return new Problem(
                429,
                "rateLimited",
                "Your account is temporarily prevented from requesting certificates for " + String.join(", ", names)
                        + " and possibly others. Please visit: " + unpause);
    }

    static Problem notFound(String what) {
        return new Problem(404, "malformed", "No such " + what);
    }

    Problem header(String name, Object value) {
        headers.put(name, value.toString());
        return this;
    }

    Problem field(String name, Object value) {
        document.put(name, value);
        return this;
    }

    Map<String, Object> document() {
        return document;
    }

    Response response() {
        Response response = Response.of(status, "application/problem+json", Json.write(document));
        headers.forEach(response::header);
        return response;
    }
}
