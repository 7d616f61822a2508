package dev.greenlock.internal.autoconfigure.server;

import org.junit.jupiter.api.TestInstance;

/** One topic of the {@link ServerContract}. Its tests share an instance, so that they can share an application. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ServerContractPart {

    final ServerUnderTest server;

    ServerContractPart(ServerUnderTest server) {
        this.server = server;
    }
}
