package dev.greenlock.internal.autoconfigure.server;

import org.junit.jupiter.api.Nested;

/** What every server adapter must do. An adapter's test extends this, and says how its server is set up. */
abstract class ServerContract {

    private final ServerUnderTest underTest;

    ServerContract(ServerUnderTest underTest) {
        this.underTest = underTest;
    }

    @Nested
    class Handshakes extends HandshakeContract {
        Handshakes() {
            super(underTest);
        }
    }

    @Nested
    class HandshakeTimeouts extends HandshakeTimeoutContract {
        HandshakeTimeouts() {
            super(underTest);
        }
    }

    @Nested
    class HandshakeParking extends ParkingContract {
        HandshakeParking() {
            super(underTest);
        }
    }

    @Nested
    class Resumption extends ResumptionContract {
        Resumption() {
            super(underTest);
        }
    }

    @Nested
    class SharedSessions extends SharedSessionsContract {
        SharedSessions() {
            super(underTest);
        }
    }

    @Nested
    class PostQuantum extends PostQuantumContract {
        PostQuantum() {
            super(underTest);
        }
    }

    @Nested
    class SslSettings extends SslSettingsContract {
        SslSettings() {
            super(underTest);
        }
    }

    @Nested
    class BulkTransfer extends BulkTransferContract {
        BulkTransfer() {
            super(underTest);
        }
    }

    @Nested
    class PlainPort extends PlainPortContract {
        PlainPort() {
            super(underTest);
        }
    }

    @Nested
    class RequestParking extends RequestParkingContract {
        RequestParking() {
            super(underTest);
        }
    }

    @Nested
    class ManagementPort extends ManagementPortContract {
        ManagementPort() {
            super(underTest);
        }
    }

    @Nested
    class Issuance extends IssuanceContract {
        Issuance() {
            super(underTest);
        }
    }

    @Nested
    class Rehearsing extends RehearsalContract {
        Rehearsing() {
            super(underTest);
        }
    }

    @Nested
    class RenewalUnderLoad extends RenewalUnderLoadContract {
        RenewalUnderLoad() {
            super(underTest);
        }
    }

    @Nested
    class BehindALoadBalancer extends ProxyProtocolContract {
        BehindALoadBalancer() {
            super(underTest);
        }
    }

    @Nested
    class PortBinding extends PortBindingContract {
        PortBinding() {
            super(underTest);
        }
    }
}
