package dev.greenlock.simulation;

import dev.greenlock.contract.CertificateStoreContract;
import dev.greenlock.spi.CertificateStore;
import java.time.Clock;

class MemoryStoreContractTest extends CertificateStoreContract {

    private final MemoryStore store = new MemoryStore(Clock.systemUTC());

    @Override
    protected CertificateStore connect() {
        return store;
    }
}
