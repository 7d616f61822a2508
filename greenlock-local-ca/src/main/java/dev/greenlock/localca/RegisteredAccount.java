package dev.greenlock.localca;

import java.net.URI;
import java.util.List;

/** An account that the CA knows. Do not implement it: methods may be added. */
public interface RegisteredAccount {

    /** The account's URL. */
    URI url();

    /** Its contacts, such as {@code mailto:admin@example.com}. */
    List<String> contacts();

    /** False once it is deactivated. */
    boolean active();
}
