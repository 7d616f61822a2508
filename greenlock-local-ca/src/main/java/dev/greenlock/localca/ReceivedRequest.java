package dev.greenlock.localca;

/** A request that reached the CA. Do not implement it: methods may be added. */
public interface ReceivedRequest {

    /** What it asked for. */
    RequestKind kind();

    /** Its path. */
    String path();

    /** Its User-Agent header, or the empty string. */
    String userAgent();
}
