package dev.greenlock.localca;

import java.net.URI;
import java.util.List;

/**
 * An account that the CA knows.
 *
 * @param url the account's URL
 * @param contacts its contacts, such as {@code mailto:admin@example.com}
 * @param active false once it is deactivated
 */
public record RegisteredAccount(URI url, List<String> contacts, boolean active) {}
