package dev.greenlock.internal.autoconfigure.server;

class TomcatIT extends ServerContract {

    TomcatIT() {
        super(TomcatUnderTest.TOMCAT);
    }
}
