package dev.greenlock;

import java.net.URI;
import java.util.Optional;

/** An account at a CA, without its key. Not for applications to implement: methods may be added. */
public interface AccountInfo {

    /** The account's URL, as a rate-limit request or a CAA record's {@code accounturi} asks for it. */
    URI url();

    /** The CA's ACME directory. */
    URI directory();

    /** The contact address of the sites that use it. */
    Optional<String> email();
}
