package com.example;

import dev.greenlock.contract.CertificateStoreContract;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.store.CertificateStores;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

class OwnStoreTest extends CertificateStoreContract {

    @TempDir
    Path folder;

    @Override
    protected CertificateStore connect() {
        return CertificateStores.file(folder);
    }
}
