package dev.greenlock.localca;

import org.jspecify.annotations.Nullable;

/** Something between the client and the CA answers in the CA's place, or resets the connection. */
final class Interception extends RuntimeException {

    private static final long serialVersionUID = 1;

    private final transient @Nullable Response page;

    private Interception(@Nullable Response page) {
        super(null, null, false, false);
        this.page = page;
    }

    static Interception reset() {
        return new Interception(null);
    }

    /** A gateway's page has neither a problem document nor a nonce. */
    static Interception page(int status, @Nullable String retryAfter) {
        Response page = Response.of(
                status,
                "text/html",
                "<html><head><title>" + status + "</title></head><body><h1>Error " + status + "</h1></body></html>\n");
        return new Interception(retryAfter == null ? page : page.header("Retry-After", retryAfter));
    }

    /** Null if the connection is to be reset. */
    @Nullable
    Response response() {
        return page;
    }
}
