package dev.greenlock.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * A fault of the {@link FaultProxy}. It takes effect with the call that says what happens, and lasts until reset unless
 * it is given a count. A request meets only the oldest fault that matches it and is not used up.
 */
public final class ProxyFault {

    /** Passes the request to Pebble. Calling it again returns the same answer. */
    interface Forward {
        ProxyMessage answer() throws IOException;
    }

    private interface Effect {
        ProxyMessage apply(Forward forward) throws IOException, InterruptedException;
    }

    private final List<AcmeEndpoint> endpoints;
    private final Consumer<ProxyFault> install;
    private final CountDownLatch ended = new CountDownLatch(1);
    private long left = Long.MAX_VALUE;
    private boolean afterPebble;
    private Effect effect = Forward::answer;

    ProxyFault(List<AcmeEndpoint> endpoints, Consumer<ProxyFault> install) {
        this.endpoints = endpoints;
        this.install = install;
    }

    public ProxyFault once() {
        return times(1);
    }

    public ProxyFault times(int count) {
        if (count < 1) {
            throw new IllegalArgumentException("The count is " + count + ". Give 1 or more.");
        }
        left = count;
        return this;
    }

    /** Has Pebble carry the request out first, so that only its answer is lost or held. */
    public ProxyFault afterPebbleActs() {
        afterPebble = true;
        return this;
    }

    /** Holds Pebble's answer back for this long, or until reset. Other requests pass meanwhile. */
    public void delay(Duration delay) {
        afterPebbleActs().holdFor(delay.toNanos());
    }

    /** Holds the request until reset, and then lets it go on. Other requests pass meanwhile. */
    public void hang() {
        holdFor(Long.MAX_VALUE);
    }

    /** Resets the connection. */
    public void drop() {
        start(forward -> {
            throw new SocketException("dropped on purpose");
        });
    }

    /** Answers as a gateway does, with a page of HTML and no nonce. A header reads {@code "Retry-After: 1"}. */
    public void errorPage(int status, String... headers) {
        start(forward -> page(status, headers));
    }

    /** Answers with exactly this. */
    public void answer(int status, String contentType, String body, String... headers) {
        start(forward -> response(status, contentType, body, headers));
    }

    static ProxyMessage page(int status, String... headers) {
        return response(status, "text/html", "<html><body><h1>Error " + status + "</h1></body></html>", headers);
    }

    private static ProxyMessage response(int status, String contentType, String body, String... headers) {
        List<String> all = new ArrayList<>(List.of(headers));
        all.add("Content-Type: " + contentType);
        return new ProxyMessage("HTTP/1.1 " + status + " Fault", all, body.getBytes(UTF_8));
    }

    private void holdFor(long nanos) {
        start(forward -> {
            ended.await(nanos, TimeUnit.NANOSECONDS);
            return forward.answer();
        });
    }

    private void start(Effect effect) {
        this.effect = effect;
        install.accept(this);
    }

    /** Uses up one of its times, if it matches. */
    synchronized boolean claim(AcmeEndpoint endpoint) {
        return (endpoints.isEmpty() || endpoints.contains(endpoint)) && left-- > 0;
    }

    ProxyMessage apply(Forward forward) throws IOException, InterruptedException {
        if (afterPebble) {
            forward.answer();
        }
        return effect.apply(forward);
    }

    void end() {
        ended.countDown();
    }
}
