package dev.greenlock.internal.autoconfigure.server;

class NettyIT extends ServerContract {

    NettyIT() {
        super(NettyUnderTest.NETTY);
    }
}
