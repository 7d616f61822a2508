package dev.greenlock.internal.store.file;

import dev.greenlock.contract.CertificateStoreContract;
import dev.greenlock.spi.CertificateStore;
import java.nio.file.Path;
import java.time.Clock;
import org.junit.jupiter.api.io.TempDir;

class FileStoreContractTest extends CertificateStoreContract {

    @TempDir
    Path folder;

    @Override
    protected CertificateStore connect() {
        return new FileStore(folder.resolve("store"), Clock.systemUTC());
    }
}
