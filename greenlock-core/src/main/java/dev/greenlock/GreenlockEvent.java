package dev.greenlock;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationEvent;

/**
 * Something that happened to a certificate on this instance. Events carry no private key. They are delivered in order
 * on one thread of Greenlock's, so a slow or failing listener holds up no handshake and no order. More kinds may be
 * added.
 */
public abstract class GreenlockEvent extends ApplicationEvent {

    private static final long serialVersionUID = 1L;

    private final String name;

    private GreenlockEvent(String name) {
        super(name);
        this.name = name;
    }

    /** The site's subject, or the name that was asked for where there is no site. See also {@link Failed}. */
    public String name() {
        return name;
    }

    @Override
    public String toString() {
        return getClass().getSimpleName() + " " + name;
    }

    /** An event about one particular certificate. */
    public abstract static class OfCertificate extends GreenlockEvent {
        private static final long serialVersionUID = 1L;

        private final transient CertificateInfo certificate;

        private OfCertificate(String name, CertificateInfo certificate) {
            super(name);
            this.certificate = certificate;
        }

        /** The certificate concerned: the new one, where one took another's place. */
        public CertificateInfo certificate() {
            return certificate;
        }
    }

    /** A site's first certificate was obtained and is in service. */
    public static final class Issued extends OfCertificate {
        private static final long serialVersionUID = 1L;

        /** An event for the given subject. */
        public Issued(String name, CertificateInfo certificate) {
            super(name, certificate);
        }
    }

    /** A certificate was obtained in place of an older one and is in service. */
    public static final class Renewed extends OfCertificate {
        private static final long serialVersionUID = 1L;

        /** An event for the given subject. */
        public Renewed(String name, CertificateInfo certificate) {
            super(name, certificate);
        }
    }

    /** A certificate that another instance or tool obtained took the place of the one in service. */
    public static final class Reloaded extends OfCertificate {
        private static final long serialVersionUID = 1L;

        /** An event for the given subject. */
        public Reloaded(String name, CertificateInfo certificate) {
            super(name, certificate);
        }
    }

    /** Less than a sixth of a certificate's lifetime is left, and nothing has replaced it. Repeated at most daily. */
    public static final class Expiring extends OfCertificate {
        private static final long serialVersionUID = 1L;

        /** An event for the given subject. */
        public Expiring(String name, CertificateInfo certificate) {
            super(name, certificate);
        }
    }

    /** The CA revoked a certificate at our request. */
    public static final class Revoked extends OfCertificate {
        private static final long serialVersionUID = 1L;

        private final RevocationReason reason;

        /** An event for the given subject. */
        public Revoked(String name, CertificateInfo certificate, RevocationReason reason) {
            super(name, certificate);
            this.reason = reason;
        }

        /** The reason given to the CA. */
        public RevocationReason reason() {
            return reason;
        }
    }

    /**
     * A certificate could not be approved, obtained, saved or read. What was in service stays there.
     *
     * <p>Where no one site is concerned, {@link #name()} is no host name but says what failed, for people to read: the
     * store, one of its records, or a property such as {@code greenlock.sites-file}.
     */
    public static final class Failed extends GreenlockEvent {
        private static final long serialVersionUID = 1L;

        private final String message;
        private final @Nullable Instant nextAttempt;

        /** An event for the given name. */
        public Failed(String name, String message, @Nullable Instant nextAttempt) {
            super(name);
            this.message = message;
            this.nextAttempt = nextAttempt;
        }

        /** The step, the cause and the remedy, as logged. */
        public String message() {
            return message;
        }

        /** The earliest time of the next try, where one is set. */
        public Optional<Instant> nextAttempt() {
            return Optional.ofNullable(nextAttempt);
        }
    }

    /** The approver denied a name. Not repeated while the denial is remembered, and dropped first under a flood. */
    public static final class Denied extends GreenlockEvent {
        private static final long serialVersionUID = 1L;

        /** An event for the given name. */
        public Denied(String name) {
            super(name);
        }
    }

    /** A certificate is in service without some of its site's names, which could not be validated. */
    public static final class NamesOmitted extends GreenlockEvent {

        private static final long serialVersionUID = 1L;

        private final transient List<String> omitted;
        private final String message;

        /** An event for the given subject. */
        public NamesOmitted(String name, List<String> omitted, String message) {
            super(name);
            this.omitted = List.copyOf(omitted);
            this.message = message;
        }

        /** All the names that are left out. */
        public List<String> omitted() {
            return omitted;
        }

        /** The cause and the remedy, as logged. */
        public String message() {
            return message;
        }
    }

    /** One name's {@link DomainStatus#state()} has changed. Only the instance that made the change publishes it. */
    public static final class StateChanged extends GreenlockEvent {

        private static final long serialVersionUID = 1L;

        private final DomainStatus.State previous;
        private final transient DomainStatus status;

        /** An event for the status's name. */
        public StateChanged(DomainStatus.State previous, DomainStatus status) {
            super(status.name());
            this.previous = previous;
            this.status = status;
        }

        /** The state that it had. */
        public DomainStatus.State previous() {
            return previous;
        }

        /** The status that it has now. */
        public DomainStatus status() {
            return status;
        }
    }

    /** All of a tenant's names have long pointed elsewhere. Nothing is ordered or warned about until they come back. */
    public static final class MovedAway extends GreenlockEvent {

        private static final long serialVersionUID = 1L;

        /** An event for the given subject. */
        public MovedAway(String name) {
            super(name);
        }
    }
}
