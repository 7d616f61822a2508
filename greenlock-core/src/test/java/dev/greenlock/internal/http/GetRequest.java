package dev.greenlock.internal.http;

/** A plain GET with no query, and no header but Host. */
public record GetRequest(String serverName, String path) implements RequestView {

    @Override
    public String method() {
        return "GET";
    }

    @Override
    public String query() {
        return null;
    }

    @Override
    public String header(String name) {
        return name.equalsIgnoreCase("Host") ? serverName : null;
    }

    @Override
    public boolean isSecure() {
        return false;
    }
}
