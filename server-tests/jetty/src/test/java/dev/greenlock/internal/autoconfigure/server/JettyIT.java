package dev.greenlock.internal.autoconfigure.server;

class JettyIT extends ServerContract {

    JettyIT() {
        super(JettyUnderTest.JETTY);
    }
}
